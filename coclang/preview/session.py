"""A filing as it is saved and as it is tried, with the last pages that could be made of it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from secrets import token_hex
from urllib.parse import quote

from coclang.base.diagnostics import CoclangError, Diagnostic, error, refuse, stop_on_errors
from coclang.base.files import Loader, StampedDisk
from coclang.base.frozen import frozen
from coclang.base.reuse import Reuse
from coclang.base.source import Span
from coclang.document import model as m
from coclang.explain.panels import Address, Panel, Panels
from coclang.graph.ids import is_hidden
from coclang.graph.model import Graph
from coclang.graph.trials import (
    TrialCell,
    TrialSetting,
    as_source,
    how_to_keep,
    place_of_cell,
    refuse_unlike,
    typed_cell,
)
from coclang.kernel.values import Value
from coclang.next_year import load_prior, review
from coclang.output.html.writer import HtmlPages
from coclang.output.writer import WriteRequest
from coclang.publishing import Publication
from coclang.reading import Figure
from coclang.reading.definitions import Origin
from coclang.reading.figures import Row, cell, is_figure
from coclang.viewer.page import page, resource
from coclang.wording.quotations import load_filing

_EDITOR_LINK = "vscode://file{path}:{line}"
_MOST_PROBLEMS = 50
_MOST_SOURCE_LINES = 12


@frozen
class _Build:
    """A version of the filing that has no errors."""

    publication: Publication
    pages: HtmlPages

    @classmethod
    def of(cls, publication: Publication, notice: str | None = None) -> _Build:
        document = publication.document
        document = document if notice is None else replace(document, notice=notice)
        reuse = publication.compilation.loader.reuse
        request = WriteRequest(document, publication.templates, marks_figures=True, reuse=reuse)
        return cls(publication, HtmlPages.of(request))

    @property
    def panels(self) -> Panels:
        return self.publication.figures.panels

    @cached_property
    def public(self) -> _Build:
        compilation = self.publication.compilation
        return _Build.of(Publication(compilation, is_public=True)) if compilation.secrets else self

    @cached_property
    def review_items(self) -> list[tuple[Span, str, str]]:
        """Each open item's place, message and confirmation."""
        compilation = self.publication.compilation
        prior = load_prior(compilation)
        items = review(prior, compilation, self.publication.document).items if prior else ()
        return [(item.span, item.message, item.confirmation) for item in items]


class Session:
    """It is for one thread. Nothing that it does writes to the filing's files."""

    def __init__(self, root: Path, path: Path, settings: Sequence[str] = (), strict: bool = False) -> None:
        self._root, self._path, self._settings, self._strict = root, path, settings, strict
        self._reuse = Reuse()
        self._saved: _Build | None = None
        self._tried: _Build | None = None
        self._trial: dict[Address, str] = {}  # each line or cell, and what was typed over it
        self._is_stale = False  # the pages are from before the errors
        self.disk = StampedDisk()
        self.problems: list[Diagnostic] = []
        self.revision = ""  # which changes whenever the page may have

    def refresh(self) -> None:
        """Build the filing again if any of its files has changed."""
        if self.revision and self.disk.is_current():
            return
        self.disk = StampedDisk()
        try:
            self._saved = self._built({})
            self.problems, self._is_stale = self._saved.publication.diagnostics, False
        except CoclangError as fault:
            self.problems, self._is_stale = list(fault.diagnostics), True
        if self._trial and not self._is_stale:
            try:
                self._tried = self._built(self._trial)
            except CoclangError as fault:
                ended = error("the trial has ended, since the saved filing does not work with its values")
                self.problems = [*self.problems, ended, *fault.diagnostics]
                self._tried, self._trial = None, {}
        self.revision = token_hex(8)

    def try_values(self, changes: Mapping[Address, str | None]) -> None:
        """Type over some figures, or with None restore them. If that raises `CoclangError`, nothing has changed."""
        self.refresh()
        trial = {
            address: as_source(typed)
            for address, typed in {**self._trial, **changes}.items()
            if typed is not None
        }
        if trial and (self._is_stale or not self._saved):
            raise refuse("the filing has errors, so a value cannot be tried until they are fixed")
        for address in changes.keys() & trial.keys():
            if not (saved := self._saved_input(*address)):
                raise refuse(f"`{address[0]}` is not an input or a selection")
            refuse_unlike(saved, trial[address], is_cell=address[1] is not None)
        self._tried = self._built(trial) if trial else None
        self._trial, self.revision = trial, token_hex(8)

    def reset(self) -> None:
        self.try_values(dict.fromkeys(self._trial))

    def _built(self, trial: Mapping[Address, str]) -> _Build:
        settings = [
            *self._settings_besides([name for name, key in trial if key is None]),
            *(
                TrialSetting(f"{name} = {typed}") if key is None else TrialCell.of(name, key, typed)
                for (name, key), typed in trial.items()
            ),
        ]
        try:
            compilation = load_filing(Loader(self._root, self.disk, self._reuse), self._path, settings)
            publication = Publication(compilation)
            stop_on_errors(publication.diagnostics, self._strict)
            # The page says that it is a trial. A notice that listed the values would change every part.
            return _Build.of(
                publication, self._saved.publication.document.notice if trial and self._saved else None
            )
        except CoclangError:
            raise
        except Exception as problem:  # the next save may get past it
            hint = "please report it, with what `coclang check` says of this filing"
            raise refuse(f"coclang itself has a fault: {problem!r}", None, hint) from problem

    def _settings_besides(self, names: Iterable[str]) -> list[str]:
        return [setting for setting in self._settings if setting.partition("=")[0].strip() not in names]

    def _saved_input(self, name: str, key: str | None) -> Value | None:
        """Return the saved value of a line or cell, if it is an input or a selection of this filing."""
        reader = self._saved.panels.reader if self._saved else None
        line = reader.definition(name) if reader and name in reader.graph.nodes else None
        value = line.value if line else None
        if not line or not value or is_hidden(name) or line.filing or line.reader.is_key(name):
            return None
        if key is None:
            is_input = not line.node.table and line.origin is not Origin.CALCULATED and is_figure(value)
            return value if is_input else None
        rows = value.rows
        if not rows or key not in rows.places or not place_of_cell(line.reader.graph.nodes, name, key):
            return None
        unscreened = replace(value, present=None)
        return cell(unscreened, Row(rows, rows.places[key]))

    def _withholds(self, is_public: bool) -> bool:
        """Whether a view must keep secrets. A filing that has never compiled may have some."""
        return is_public and (not self._saved or bool(self._saved.publication.compilation.secrets))

    def _shown(self, is_public: bool) -> _Build | None:
        """The public version is always of the filing as it is saved."""
        return (
            self._saved and self._saved.public if self._withholds(is_public) else self._tried or self._saved
        )

    # What the browser is given

    def page(self, is_public: bool = False) -> str:
        build, has_failed = None, True
        with suppress(CoclangError):
            build, has_failed = self._shown(is_public), self._is_stale
        pages = build.pages if build else self._blank_pages()
        state = {
            "revision": self.revision,
            "digests": [hashlib.sha256(one.html.encode()).hexdigest()[:16] for one in pages.sections],
            "headlines": build.publication.figures.headlines() if build else [],
            "has_versions": self._withholds(True),
            "is_public": self._withholds(is_public),
            "is_stale": has_failed and build is not None,
        }
        if is_public and (self._withholds(True) or has_failed):
            # A message quotes the source, and an edit that failed may have added the first secret.
            text = "error: the filing has errors, which the public version does not show"
            state |= {"problems": [{"text": text, "is_error": True}] if has_failed else []}
            state |= {"has_versions": True, "is_public": True}
        else:
            state |= {"problems": self._problem_data(), "trial": self._trial_data()}
        return page(pages, state, resource(__package__, "preview.js"), connects=True)

    def _blank_pages(self) -> HtmlPages:
        part = m.Part(
            "none", "There are no pages yet", (m.Paragraph("They will appear when the filing builds."),)
        )
        return HtmlPages.of(WriteRequest(m.Document(self._path.name, (part,), cover=False, contents=False)))

    def _problem_data(self) -> list[dict[str, object]]:
        found = self._tried.publication.diagnostics if self._tried and not self._is_stale else self.problems
        return [
            {"text": one.render(), "is_error": one.is_error, "link": _editor_link(one.span)}
            for one in sorted(found, key=lambda one: not one.is_error)[:_MOST_PROBLEMS]
        ]

    def _trial_data(self) -> dict[str, object] | None:
        if not self._saved or not self._tried:
            return None
        return {
            "saved": self._saved.publication.figures.headlines(),
            "overrides": [self._change(*address, typed) for address, typed in self._trial.items()],
        }

    def _change(self, name: str, key: str | None, typed: str) -> str:
        """Return the line that would make a trial last. A cell is changed where it is written."""
        if key is None or not self._saved:
            return f'override {name} = {typed} because "..."'
        panels = self._saved.panels
        place = panels.place(place_of_cell(panels.graph.nodes, name, key) or name)
        return f"# {how_to_keep(panels.graph.nodes, name, typed, place)}"

    def panel(self, name: str, key: str | None, is_mark: bool, is_public: bool = False) -> Panel | None:
        """Return a figure's panel. `is_mark` is whether it is named as the page marks it, and not by a panel."""
        build = self._shown(is_public)
        if not build:
            return None
        figures = build.publication.figures
        address = figures.address(name, key) if is_mark else (name, key)
        panel = figures.panels.of(*address) if address else None
        if not panel or not address or figures.withholds:
            return panel
        span = _statement_of(figures.panels.graph, address[0])
        if self._saved and (saved := self._saved_input(*address)):
            span = _statement_of(self._saved.panels.graph, address[0])
            panel["trial"] = {
                "node": address[0],
                "key": address[1],
                "saved": Figure.precise(saved).text,
                "typed": self._trial.get(address),
            }
            if address in self._trial:
                panel |= {"because": "", "source": "", "place": "", "is_tried": True}
        if address[1] is not None and self._saved:
            span = typed_cell(self._saved.panels.graph.nodes, address[0], address[1]) or span
        if span.source.path and not span.source.is_library:
            lines = span.text.splitlines()
            text = "\n".join([*lines[:_MOST_SOURCE_LINES], *(["…"] if lines[_MOST_SOURCE_LINES:] else [])])
            panel["written"] = {"text": text, "place": _place(span), "link": _editor_link(span)}
        return panel

    def review(self, is_public: bool = False) -> list[dict[str, str]]:
        """Return the open items of `coclang review`, for the filing as it is saved."""
        if not self._saved or self._withholds(is_public):
            return []
        return [
            {"message": message, "accept": accept, "place": _place(span), "link": _editor_link(span)}
            for span, message, accept in self._saved.review_items
        ]


def _statement_of(graph: Graph, name: str) -> Span:
    """Return where the filing states a figure. For a line of a library method, that is the call."""
    node = graph.nodes[name]
    calls = (graph.invocations[call].span for call in reversed(node.calls) if call in graph.invocations)
    return next((span for span in (node.span, *calls) if not span.source.is_library), node.span)


def _place(span: Span) -> str:
    return f"{Path(span.source.name).name}:{span.line}"


def _editor_link(span: Span | None) -> str:
    if not span or not span.source.path or span.source.is_library:
        return ""
    path = quote("/" + span.source.path.as_posix().removeprefix("/"), safe="/:")
    pattern = os.environ.get("COCLANG_EDITOR_LINK", _EDITOR_LINK)
    return pattern.replace("{path}", path).replace("{line}", str(span.line))
