"""The library's methods. Only the files that a filing calls on are parsed."""

import re
from functools import cache
from pathlib import Path

from coclang.base.diagnostics import CoclangError
from coclang.base.source import Source
from coclang.syntax import parse, tree

FOLDER = Path(__file__).parent.parent / "library"


@cache
def library_files() -> dict[str, Source]:
    """Return the file that holds each method."""
    sources = [
        Source(f"library/{path.name}", path.read_text(encoding="utf-8"), path, is_library=True)
        for path in sorted(FOLDER.glob("*.coc"))
    ]
    return {
        name: source for source in sources for name in re.findall(r"^method (\w+)", source.text, re.MULTILINE)
    }


@cache
def _methods_in(source: Source) -> dict[str, tree.Method]:
    module = parse(source)
    if module.diagnostics:
        raise CoclangError(*module.diagnostics)
    return {method.name.word: method for method in module.statements if isinstance(method, tree.Method)}


def library_method(name: str) -> tree.Method | None:
    source = library_files().get(name)
    return _methods_in(source)[name] if source else None
