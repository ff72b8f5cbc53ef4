"""Filling the holes of a formula, once it is known which cells share it.

These are settled here too, since each depends on all of those cells:

| Term | Becomes |
|---|---|
| `unless blank`, `unless gap` | `coalesce`, if any of the cells is blank, or is text among numbers |
| `skipping` | `sum(a, b)`, or `sum([a, b])` if any may be missing |
| `whole`, `whole rows` | A call of a new method, if a filter within it differs from row to row |
| `by case`, `may be gap` | What they hold |
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from coclang.importing.holes import Shift, Ways, written
from coclang.importing.model import Definition, Table
from coclang.importing.terms import (
    MISSING,
    Apply,
    Hole,
    Literal,
    Name,
    Term,
    apply,
    parts_of,
    walk,
    with_parts,
)

_SEQUENCES = ("lag", "lead", "cumsum", "cumprod", "position")


@dataclass(eq=False)
class Method:
    """A method that works a filter for one row, as the manual's SUMIF does."""

    user: Definition
    body: Term
    parameters: list[Term]  # what each stands for in the row
    name: str = ""


@dataclass
class _Filled:
    term: Term
    is_blank: bool = False
    is_gap: bool = False


@dataclass
class Filler:
    definition: Definition
    holes: Sequence[Ways]
    methods: list[Method] = field(default_factory=list)

    def filled(self, term: Term) -> Term:
        return self._fill(term).term

    def _fill(self, term: Term) -> _Filled:
        if isinstance(term, Hole):
            return self._hole(self.holes[term.number])
        if not isinstance(term, Apply):
            return _Filled(term)
        parts = [self._fill(part) for part in parts_of(term)]
        first = parts[0] if parts else _Filled(MISSING)
        match term.name:
            case "unless blank" if first.is_blank:
                return _Filled(
                    parts[1].term if first.term == MISSING else _coalesced(first.term, parts[1].term)
                )
            case "unless gap" if first.is_gap:
                return _Filled(_coalesced(first.term, parts[1].term))
            case "unless blank" | "unless gap" | "by case":
                return first
            case "may be gap":
                return _Filled(first.term, is_gap=True)
            case "skipping":
                return _Filled(self._skipping(term, parts))
            case "whole" | "whole rows":
                return _Filled(
                    self._lifted(first.term, term.name == "whole"),
                    is_gap=term.name != "whole" and first.is_gap,
                )
        result = _simplified(with_parts(term, [part.term for part in parts]))
        if term.name in ("is_missing", "list"):
            return _Filled(result)
        carried = parts[-1:] if term.name == "coalesce" else parts[1:] if term.name == "if" else parts
        return _Filled(result, any(part.is_blank for part in carried), any(part.is_gap for part in carried))

    def _hole(self, hole: Ways) -> _Filled:
        way, block = hole.ways[0], self.definition.block
        fill = hole.fill if isinstance(way, Shift) and hole.fill != MISSING else None
        term = written(way, block if isinstance(block, Table) else None, fill)
        return _Filled(_from_typed(term) if hole.is_typed else term, hole.is_blank, hole.is_gap)

    def _skipping(self, term: Apply, parts: list[_Filled]) -> Term:
        name = term.arguments[0]
        assert isinstance(name, Literal)
        values = parts[1 : len(term.arguments)]
        kept = [value for value in values if value.term != MISSING] or values
        missing = [value.is_blank or value.is_gap for value in kept]
        if any(missing):
            options = term.options if all(missing) else ()
            return Apply(name.text, (apply("list", *(value.term for value in kept)),), options)
        return (
            kept[0].term
            if len(kept) == 1 and name.text != "stdev"
            else apply(name.text, *(value.term for value in kept))
        )

    def _lifted(self, term: Term, is_whole: bool) -> Term:
        """Return a term that takes columns whole, as a call of a method if it also takes values from the row."""
        filters = [
            part.arguments[1] for part in walk(term) if isinstance(part, Apply) and part.name == "where"
        ]
        if not any(map(_differs_by_row, [term] if is_whole else filters)):
            return term
        parameters: list[Term] = []
        body = _with_parameters(term, parameters)
        self.methods.append(Method(self.definition, body, parameters))
        return Apply(f"method {len(self.methods) - 1}", tuple(parameters))


def _coalesced(term: Term, default: Term) -> Term:
    return term if default == MISSING else apply("coalesce", term, default)


def _simplified(term: Apply) -> Term:
    match term:
        case Apply("lookup", (column, key)):
            return apply("index", column, key)
        case Apply("if", (Literal("true" | "false" as holds), then, otherwise)):
            return then if holds == "true" else otherwise
        case Apply("not", (Literal("true" | "false" as holds),)):
            return Literal("false" if holds == "true" else "true")
        case Apply("+", (left, Apply("negate", (right,)))):
            return apply("-", left, right)
    return term


def _from_typed(term: Term) -> Term:
    """Return a reference to cells that are all typed as one to the typed column, where the two are kept apart."""
    if isinstance(term, Name):
        column = term.definition
        return Name(column.typed, term.is_own_row) if column.is_split and column.typed else term
    if isinstance(term, Apply) and term.arguments:
        return Apply(term.name, (_from_typed(term.arguments[0]), *term.arguments[1:]), term.options)
    return term


def _differs_by_row(term: Term) -> bool:
    return any(isinstance(part, Name) and part.is_own_row for part in walk(term))


def _with_parameters(term: Term, parameters: list[Term]) -> Term:
    """Return a term with a hole for each value that it takes from the row, and add those values to a list."""
    if not _differs_by_row(term):
        return term
    # A method gives nothing for a missing argument, so a default is applied before the call.
    if isinstance(term, Apply) and not (term.name in (*_SEQUENCES, "coalesce") and _is_of_row(term)):
        return with_parts(term, [_with_parameters(part, parameters) for part in parts_of(term)])
    if term not in parameters:
        parameters.append(term)
    return Hole(parameters.index(term))


def _is_of_row(term: Apply) -> bool:
    first = term.arguments[0]
    if isinstance(first, Apply):
        return first.name == "index" or (first.name in _SEQUENCES and _is_of_row(first))
    return isinstance(first, Name) and first.is_own_row
