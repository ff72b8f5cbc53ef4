"""A coclang formula as a tree, and as source."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import field
from datetime import date
from decimal import Decimal
from itertools import pairwise

from coclang.base.collecting import preorder
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.importing.model import Block, Definition, Table

_WIDTH = 106
# Within a formula being written: a space at which it may go on to the next line, and the ends of each part of it.
_BREAK, _OPEN, _CLOSE = "\0", "\1", "\2"
_ATOM = 10
_PRECEDENCE = {
    "if": 0,
    "where": 1,
    "or": 2,
    "and": 3,
    "not": 4,
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), 5),
    "+": 6,
    "-": 6,
    "*": 7,
    "/": 7,
    "negate": 8,
    "^": 9,
}


@frozen(slots=True)
class Literal:
    text: str
    value: Scalar = field(default=None, compare=False)


@frozen(slots=True)
class Name:
    definition: Definition
    is_own_row: bool = False  # a column of the table that the formula is in, taken a row at a time


@frozen(slots=True)
class Hole:
    """A part of a cell's formula whose spelling waits until the cells filled alike are known."""

    number: int


@frozen(slots=True)
class Apply:
    """A function, an operator, or one of `if`, `where`, `negate`, `index` and `list`.

    Others, whose names no function could have, are settled when the holes are filled: see `filling.py`.
    """

    name: str
    arguments: tuple[Term, ...]
    options: tuple[tuple[str, Term], ...] = ()


Term = Literal | Name | Hole | Apply

MISSING = Literal("missing")


def apply(name: str, *arguments: Term | float, **options: Term | float) -> Apply:
    return Apply(
        name, tuple(map(_term, arguments)), tuple((word, _term(value)) for word, value in options.items())
    )


def _term(item: Term | float) -> Term:
    return item if isinstance(item, Term) else literal(item if isinstance(item, bool) else float(item))


def joined(operator: str, terms: list[Term]) -> Term:
    """Return some terms with an operator between each and the next."""
    result = terms[0]
    for term in terms[1:]:
        result = apply(operator, result, term)
    return result


def plus(term: Term, amount: float) -> Term:
    return apply("+" if amount > 0 else "-", term, abs(amount)) if amount else term


def parts_of(term: Term) -> tuple[Term, ...]:
    return (*term.arguments, *(value for _, value in term.options)) if isinstance(term, Apply) else ()


def with_parts(term: Apply, parts: list[Term]) -> Apply:
    count = len(term.arguments)
    words = (word for word, _ in term.options)
    return Apply(term.name, tuple(parts[:count]), tuple(zip(words, parts[count:], strict=True)))


def walk(term: Term) -> Iterator[Term]:
    return preorder(term, parts_of)


def literal(value: Scalar, kind: Kind = Kind.PLAIN) -> Literal:
    return Literal(spelled(value, kind), value)


def spelled(value: Scalar, kind: Kind = Kind.PLAIN, is_grouped: bool = True) -> str:
    """Return a value as source that reads back as the very same value."""
    if value is None or isinstance(value, bool):
        return "missing" if value is None else str(value).lower()
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, date):
        return value.isoformat()
    if value and not 1e-9 < abs(value) < 1e16:
        return repr(value).replace("e+", "e").replace("e-0", "e-")
    exact, sign = Decimal(repr(abs(value))), "-" if value < 0 else ""
    if kind is Kind.PERCENT:
        return f"{sign}{exact.scaleb(2).normalize():f}%"
    if kind is Kind.MONEY:
        cents = "0" if exact.normalize().as_tuple().exponent == -1 else ""
        return f"{sign}${exact.normalize():{',f' if is_grouped else 'f'}}{cents}"
    whole, point, fraction = f"{exact.normalize():f}".partition(".")
    return f"{sign}{int(whole):{'_' if is_grouped and len(whole) > 5 else ''}}{point}{fraction}"


def quoted(text: str) -> str:
    """Return text of one line as a literal. Only triple quotes can end in a backslash."""
    if text.endswith("\\"):
        return '"""' + re.sub('"{3,}', '""', text) + '"""'
    return '"' + text.replace('"', '\\"') + '"'


class Printer:
    """Writes the formulas of one block, or with no block those of a method."""

    def __init__(self, block: Block | None) -> None:
        self._block = block
        self._hidden = {member.name for member in _members(block)}

    def lines(self, start: str, term: Term, end: str = "") -> list[str]:
        """Return a statement, on as many lines as it needs."""
        formula, ending = self._write(term, 0, None), f" {end}" if end else ""
        if len(whole := f"{start} = {_flat(formula)}{ending}") <= _WIDTH:
            return [whole]
        return [f"{start} =", *_wrapped(formula + ending, "  ")]

    def _write(self, term: Term, loosest: int, filtered: Table | None, within: str = "") -> str:
        text, precedence = self._text(term, filtered)
        if precedence < loosest:
            return f"{_OPEN}({text}){_CLOSE}"
        is_chained = isinstance(term, Apply) and _PRECEDENCE.get(term.name, -1) == _PRECEDENCE.get(within)
        return text if is_chained else f"{_OPEN}{text}{_CLOSE}"

    def _text(self, term: Term, filtered: Table | None) -> tuple[str, int]:
        if isinstance(term, Literal):
            return term.text, _PRECEDENCE["negate"] if term.text.startswith("-") else _ATOM
        if isinstance(term, Name):
            return self._name(term.definition, filtered), _ATOM
        assert isinstance(term, Apply)
        level, parts = _PRECEDENCE.get(term.name, _ATOM), term.arguments

        def write(part: Term, loosest: int = 0) -> str:
            return self._write(part, loosest, filtered, term.name)

        match term.name:
            case "if":
                return (
                    f"if {write(parts[0], 1)}{_BREAK}then {write(parts[1], 1)}{_BREAK}else {write(parts[2])}",
                    level,
                )
            case "where":
                table = parts[0].definition.block if isinstance(parts[0], Name) else None
                inner = self._write(parts[1], level + 1, table if isinstance(table, Table) else filtered)
                return f"{write(parts[0], _ATOM)} where {inner}", level
            case "not" | "negate":
                return f"{'not ' if term.name == 'not' else '-'}{write(parts[0], _ATOM)}", level
            case "index":
                return f"{write(parts[0], _ATOM)}[{', '.join(map(write, parts[1:]))}]", level
            case "list":
                return f"[{f',{_BREAK}'.join(map(write, parts))}]", level
            case "^":
                return f"{write(parts[0], _ATOM)} ^ {write(parts[1], _ATOM)}", level
            case operator if level != _ATOM:
                left = write(parts[0], level + 1 if level == _PRECEDENCE["=="] else level)
                return f"{left} {operator}{_BREAK}{write(parts[1], level + 1)}", level
        listed = [*map(write, parts), *(f"{word} = {write(value)}" for word, value in term.options)]
        return f"{term.name}({f',{_BREAK}'.join(listed)})", level

    def _name(self, definition: Definition, filtered: Table | None) -> str:
        """Return the shortest name that means a definition here. After `where`, a bare name is first a column."""
        block, columns = definition.block, {member.name for member in _members(filtered)}
        is_filtered = block is filtered and (block is self._block or definition.name not in self._hidden)
        if is_filtered or (block is self._block and definition.name not in columns):
            return definition.name
        is_hidden = block.name in self._hidden or block.name in columns
        return f"{'top.' if is_hidden else ''}{block.name}.{definition.name}"


def _flat(text: str) -> str:
    return text.replace(_BREAK, " ").replace(_OPEN, "").replace(_CLOSE, "")


def _wrapped(text: str, indent: str) -> list[str]:
    """Break a formula between its largest parts, and then within any that is still too long."""
    depth, breaks = 0, []
    for mark in re.finditer(f"[{_BREAK}{_OPEN}{_CLOSE}]", text):
        depth += {_OPEN: 1, _CLOSE: -1}.get(mark[0], 0)
        if mark[0] == _BREAK:
            breaks.append((depth, mark.start()))
    if len(indent + _flat(text)) <= _WIDTH or not breaks:
        return [indent + _flat(text)]
    least = min(breaks)[0]
    cuts = [-1, *(at for level, at in breaks if level == least), len(text)]
    pieces: list[str] = []
    for piece in (text[start + 1 : end] for start, end in pairwise(cuts)):
        if (
            pieces
            and not _flat(piece).startswith("else")
            and len(indent + _flat(pieces[-1] + piece)) < _WIDTH
        ):
            pieces[-1] += f" {_flat(piece)}"
        else:
            pieces.append(piece)
    return [line for piece in pieces for line in _wrapped(piece, indent)]


def _members(block: Block | None) -> Collection[Definition]:
    return [*block.keys, *block.members] if isinstance(block, Table) else block.members if block else []
