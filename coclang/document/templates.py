"""The product's templates, under any that a firm keeps in `report_templates/` beside its filing."""

from __future__ import annotations

import re
import traceback
from collections.abc import Callable, Mapping
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coclang.base.decoding import decode
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.files import Loader, shown_path
from coclang.base.source import Source, Span
from coclang.base.words import did_you_mean

if TYPE_CHECKING:
    from coclang.document.sandbox import Sandbox

FOLDER = "report_templates"
OURS = "coclang/"  # before a name, the product's file even where the firm has replaced it

_PRODUCT = Path(str(files(f"coclang.{FOLDER}")))
_SUBFOLDERS = ("", "describe/")
_ENDINGS = (".html", ".css", ".md", ".jinja", ".svg", ".png", ".jpg", ".jpeg", ".ttf")
_MOST_BYTES = 50 * 2**20
# A passage's `{# Result: NAME #}` runs as a call of `result`, so that nothing else need read its source.
_RESULT = re.compile(r"\{#\s*Result:\s*([\w.]+)\s*#\}")
_RESULT_CALL = r'{% set _ = result is defined and result("\1") %}'


class Templates:
    """Names are relative to the folder: `exhibit.html`, `describe/capm.md`. Only `.html` is escaped.

    `Templates()` is the product's alone. The firm's files are read once, so make a new one for each build.
    """

    def __init__(self, loader: Loader | None = None, filing: Path | None = None) -> None:
        self._loader = loader
        self._folder = filing.parent / FOLDER if filing else None
        self._sources: dict[str, Source] = {}

    @cached_property
    def house(self) -> Mapping[str, bytes]:
        """The firm's own files, by name."""
        if not self._loader or not self._folder:
            return {}
        found: dict[str, bytes] = {}
        size = 0
        for subfolder in _SUBFOLDERS:
            for name in self._loader.names(self._folder / subfolder):
                if name.lower().endswith(_ENDINGS) and not name.startswith("."):
                    path = self._loader.resolve(subfolder + name, self._folder)
                    found[subfolder + name] = content = self._loader.read(path)
                    size += len(content)
                    if size > _MOST_BYTES:
                        raise refuse(f"{shown_path(self._folder)} holds more than {_MOST_BYTES >> 20} MB")
        return found

    @cached_property
    def product(self) -> Mapping[str, bytes]:
        """The files that come with coclang, by name."""
        paths = (path for subfolder in _SUBFOLDERS for path in sorted((_PRODUCT / subfolder).glob("*.*")))
        return {
            path.relative_to(_PRODUCT).as_posix(): path.read_bytes()
            for path in paths
            if path.suffix in _ENDINGS
        }

    def exists(self, name: str) -> bool:
        return name in self.house or name.removeprefix(OURS) in self.product

    def source(self, name: str) -> Source:
        """The text of a file that exists."""
        if name in self.house and self._folder:
            path = self._folder / name
            return Source(shown_path(path), decode(self.house[name], shown_path(path))[0], path)
        name = name.removeprefix(OURS)
        text = decode(self.product[name], name)[0]
        return Source(f"{OURS}{FOLDER}/{name}", text, _PRODUCT / name, is_library=True)

    def add_filters(self, filters: Mapping[str, Callable[..., Any]]) -> None:
        """Give templates more filters. They may call and read whatever a filter returns, so keep to plain data."""
        self._sandbox.filters.update(filters)

    def render(self, name: str, context: Mapping[str, object]) -> str:
        """Render a template. Raises `CoclangError` at the line of any fault."""
        from coclang.document.sandbox import BUDGET

        self._sandbox.budget = BUDGET
        try:
            return self._sandbox.get_template(name).render(context)
        except CoclangError:
            raise
        except Exception as problem:  # a template can raise whatever its expressions can
            raise self._fault(problem, name, context) from None

    @cached_property
    def _sandbox(self) -> Sandbox:
        from jinja2 import FunctionLoader

        from coclang.document.sandbox import KeptCode, Sandbox

        sandbox = Sandbox(FunctionLoader(self._load), lambda shown: self._sources[shown].is_library)
        if self._loader and self._loader.reuse.is_on:
            sandbox.bytecode_cache = KeptCode(self._loader.reuse)
        return sandbox

    def _load(self, name: str) -> tuple[str, str, None] | None:
        if not self.exists(name):
            return None
        source = self.source(name)
        self._sources[source.name] = source
        return _RESULT.sub(_RESULT_CALL, source.text), source.name, None

    def _fault(self, problem: Exception, name: str, context: Mapping[str, object]) -> CoclangError:
        from jinja2 import TemplateNotFound, UndefinedError

        span = self._place(problem)
        if isinstance(problem, TemplateNotFound):
            hint = did_you_mean(str(problem.name), [*self.house, *self.product])
            return refuse(f"there is no template {problem.name}", span, hint)
        if isinstance(problem, RecursionError | SyntaxError):
            hint = f'to build on the template that this one replaces, name it "{OURS}{name}"'
            return refuse(f"template {name} nests too deeply, or uses itself without end", span, hint)
        if isinstance(problem, UndefinedError) and "'" in str(problem):
            missing = str(problem).split("'")[-2]
            hint = did_you_mean(missing, context) or f"this template is given {', '.join(sorted(context))}"
            return refuse(f"`{missing}` is not defined in this template", span, hint)
        cause = str(problem).partition("\n")[0][:200]
        return refuse(f"template {name} cannot be used: {cause}", span)

    def _place(self, problem: Exception) -> Span | None:
        """The innermost line of the firm's templates that led to a fault, or else of ours."""
        frames = traceback.walk_tb(problem.__traceback__)
        places = [
            (self._sources[frame.f_code.co_filename], line)
            for frame, line in frames
            if frame.f_code.co_filename in self._sources
        ]
        if not places:
            return None
        source, line = ([place for place in places if not place[0].is_library] or places)[-1]
        text = source.line(line)
        start = source.offset(line)
        return Span(source, start + len(text) - len(text.lstrip()), start + len(text))
