"""The library's methods. Only those that a filing calls are parsed."""

import re
from functools import cache
from pathlib import Path

from coclang.base.source import Source, Span
from coclang.syntax import tree
from coclang.syntax.parser import parse_statements

FOLDER = Path(__file__).parent.parent / "library"
_METHOD = re.compile(r"^(?:##.*\n)*method (\w+)", re.MULTILINE)


@cache
def library_methods() -> dict[str, Span]:
    """Return where each method is written, with its description."""
    spans: dict[str, Span] = {}
    for path in sorted(FOLDER.glob("*.coc")):
        source = Source(f"library/{path.name}", path.read_text(encoding="utf-8"), path, is_library=True)
        methods = list(_METHOD.finditer(source.text))
        ends = [*(method.start() for method in methods[1:]), len(source.text)]
        spans |= {one[1]: Span(source, one.start(), end) for one, end in zip(methods, ends, strict=True)}
    return spans


def library_method(name: str) -> tree.Method | None:
    return _parsed(name) if name in library_methods() else None


@cache
def _parsed(name: str) -> tree.Method:
    (method,) = parse_statements(library_methods()[name])
    assert isinstance(method, tree.Method)
    return method
