"""One method for each rule of the grammar, which makes that rule's node of the tree."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeVar

from lark import Token

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.source import Span
from coclang.syntax import literals, tree

T = TypeVar("T")

_ATTRIBUTE_FIELDS = {"round": "round", "as": "format", "source": "source", "because": "because"}
_LINE_START = re.compile(r"\s*(override\s+)?")
_CONSTANTS = {"true": True, "false": False, "missing": None, "n/a": None}


class Word(Token):
    """A token that knows its span. The parser may attach the node that it stands for."""

    span: Span
    node: tree.Syntax | None = None
    ends_statement: bool = False  # a newline or `;` that the statement does not run past

    @classmethod
    def at(cls, terminal: str, span: Span) -> Word:
        word = cls(terminal, span.text)
        word.span = span
        return word


@dataclass(frozen=True)
class _Piece:
    """What a rule with no node of its own hands to the rule above it."""

    span: Span
    keyword: str
    value: Any


class _Parts:
    """The tokens and nodes that a rule matched."""

    def __init__(self, items: list[Any]) -> None:
        self.items = items
        first, last = (getattr(item, "bracketed", None) or item.span for item in (items[0], items[-1]))
        self.span: Span = first.to(last)

    def all(self, sort: type[T]) -> tuple[T, ...]:
        return tuple(item for item in self.items if isinstance(item, sort))

    def one(self, sort: type[T]) -> T | None:
        return next(iter(self.all(sort)), None)

    def has(self, keyword: str) -> bool:
        return keyword in self.all(Word)

    def after(self, keyword: str) -> Any:
        return self.items[self.items.index(keyword) + 1] if self.has(keyword) else None

    def piece(self, keyword: str, otherwise: Any = None) -> Any:
        found = [piece for piece in self.all(_Piece) if piece.keyword == keyword]
        if len(found) > 1:
            raise _given_twice(keyword, found[1].span)
        return found[0].value if found else otherwise

    @property
    def texts(self) -> list[tree.Text]:
        return [literals.text(word.span) for word in self.all(Word) if word.type == "STRING"]

    @property
    def label(self) -> str | None:
        return next((text.value for text in self.texts), None)

    @property
    def block(self) -> tuple[tree.Statement, ...]:
        return tuple(self.piece("{", ()))

    def attributes(self, *allowed: str) -> tree.Attributes:
        """Collect the statement's attributes, refusing any that is not `allowed`. With none named, all are."""
        for piece in self.all(_Piece):
            if allowed and piece.keyword in _ATTRIBUTE_FIELDS and piece.keyword not in allowed:
                raise refuse(f"`{piece.keyword}` has no meaning on `{self.items[0]}`", piece.span)
        return tree.Attributes(**{name: self.piece(word) for word, name in _ATTRIBUTE_FIELDS.items()})

    def reasoned(self, what: str) -> tree.Attributes:
        attributes = self.attributes("because", "source")
        _require_reason(what, attributes, self.span)
        return attributes


def _given_twice(keyword: str, span: Span) -> CoclangError:
    return refuse(f"`{keyword}` is given twice", span, "keep one of the two")


def _require_reason(what: str, attributes: tree.Attributes, span: Span) -> None:
    if not (attributes.because or "").strip():
        raise refuse(f"{what} needs its reason", span, 'add `because "..."`')


class TreeBuilder:
    """lark calls the method that has a rule's name with the list of what the rule matched."""

    def start(self, items: list[Any]) -> Any:
        return items[0]

    figure = start

    def statements(self, items: list[Any]) -> tuple[tree.Statement, ...]:
        return tuple(item for item in items if isinstance(item, tree.Statement))

    def block(self, items: list[Any]) -> _Piece:
        return _Piece(_Parts(items).span, "{", items[1])

    def broken(self, items: list[Any]) -> Any:
        return items[0].node

    def version(self, items: list[Any]) -> tree.Version:
        return tree.Version(_Parts(items).span, literals.number(items[1].span))

    def filing(self, items: list[Any]) -> tree.Filing:
        parts = _Parts(items)
        return tree.Filing(parts.span, parts.texts[0].value, parts.block)

    def use(self, items: list[Any]) -> tree.Use:
        parts = _Parts(items)
        return tree.Use(parts.span, parts.texts[0], parts.one(tree.Name))

    def extends(self, items: list[Any]) -> tree.Extends:
        parts = _Parts(items)
        return tree.Extends(parts.span, parts.texts[0])

    def accept(self, items: list[Any]) -> tree.Accept:
        parts = _Parts(items)
        return tree.Accept(parts.span, parts.texts[0].value, parts.reasoned("accepting a warning"))

    # Definitions

    def line(self, items: list[Any]) -> tree.Line:
        parts = _Parts(items)
        attributes, selection = parts.attributes(), parts.piece("select")
        if not selection:
            return tree.Line(parts.span, items[0], parts.label, parts.after("="), attributes)
        _require_reason(f"the selection `{items[0].dotted}`", attributes, parts.span)
        return tree.Line(parts.span, items[0], parts.label, selection[0], attributes, True, selection[1])

    def selection(self, items: list[Any]) -> _Piece:
        parts = _Parts(items)
        return _Piece(parts.span, "select", (items[1], parts.after("indicated")))

    def attribute(self, items: list[Any]) -> _Piece:
        keyword, given = items
        if keyword == "round":
            if not given.value:
                raise refuse(
                    "a rounding step must be more than zero", given.span, "for whole numbers, write `round 1`"
                )
            value = given
        else:
            value = (
                literals.text(given.span)
                if keyword == "as"
                else " ".join(literals.text(given.span).value.split())
            )
        return _Piece(_Parts(items).span, str(keyword), value)

    def schedule(self, items: list[Any]) -> tree.Schedule:
        parts = _Parts(items)
        return tree.Schedule(
            parts.span, items[1], parts.label, parts.attributes("source", "because"), parts.block
        )

    def method(self, items: list[Any]) -> tree.Method:
        parts = _Parts(items)
        expression, doc = parts.after("="), _doc_comment(parts.span)
        attributes = parts.attributes() if expression else parts.attributes("source")
        parameters = parts.all(tree.Parameter)
        return tree.Method(
            parts.span, items[1], parameters, parts.label, expression, attributes, parts.block, doc
        )

    def parameter(self, items: list[Any]) -> tree.Parameter:
        parts = _Parts(items)
        marker = found if isinstance(found := parts.after(":"), tree.Name) else None
        if marker and marker.word not in ("rate", "number"):
            raise refuse(f"a parameter is marked `rate` or `number`, not `{marker.word}`", marker.span)
        bounds = tuple(bound for piece in parts.all(_Piece) if piece.keyword == "in" for bound in piece.value)
        return tree.Parameter(
            parts.span, items[0], parts.label, marker, bounds, parts.after("="), parts.attributes()
        )

    def bound(self, items: list[Any]) -> _Piece:
        span, (operator, limit) = _Parts(items).span, items
        if operator != "in":
            return _Piece(span, "in", [tree.Bound(span, str(operator), limit)])
        low, high = _ends(limit)
        return _Piece(span, "in", [tree.Bound(span, ">=", low), tree.Bound(span, "<=", high)])

    def table(self, items: list[Any]) -> tree.Table:
        parts = _Parts(items)
        readings = parts.all(tree.Reading)
        for position, reading in enumerate(readings):
            if any(earlier.setting == reading.setting for earlier in readings[:position]):
                raise _given_twice(reading.setting, reading.span)
        return tree.Table(
            parts.span,
            path=items[1],
            is_sample=items[0] == "sample",
            label=parts.label,
            attributes=parts.attributes("source", "because"),
            origin=parts.piece("from"),
            like=parts.piece("like"),
            key=parts.piece("key", ()),
            sort=parts.piece("sort", ()),
            stack=parts.piece("stack"),
            readings=readings,
            block=parts.block,
        )

    def origin(self, items: list[Any]) -> _Piece:
        return _Piece(_Parts(items).span, str(items[0]), items[1])

    like = origin

    def key(self, items: list[Any]) -> _Piece:
        parts = _Parts(items)
        return _Piece(parts.span, str(items[0]), parts.all(tree.Syntax))

    sort = key

    def sort_key(self, items: list[Any]) -> tree.SortKey:
        return tree.SortKey(_Parts(items).span, items[0], descending=len(items) > 1)

    def stack(self, items: list[Any]) -> _Piece:
        parts = _Parts(items)
        value, heading, *columns = parts.all(tree.Name)
        return _Piece(parts.span, "stack", tree.Stack(parts.span, value, heading, tuple(columns)))

    def reading(self, items: list[Any]) -> tree.Reading:
        parts = _Parts(items)
        return tree.Reading(parts.span, str(items[0]), parts.texts[0].value)

    def row(self, items: list[Any]) -> tree.Row:
        cells = [
            tree.Constant(bar.span.to(cell.span), None) if isinstance(cell, Word) else cell
            for bar, cell in pairwise(items)
            if isinstance(bar, Word)
        ]
        for cell in cells:
            literals.refuse_bracketed_amount(cell)
        return tree.Row(_Parts(items).span, tuple(cells))

    def column(self, items: list[Any]) -> tree.Column:
        parts = _Parts(items)
        path = items[1] if isinstance(items[1], tree.Path) else tree.Path(items[1].span, (items[1],))
        settings = parts.piece("from"), parts.piece("unit"), parts.piece("type")
        return tree.Column(parts.span, path, parts.label, parts.attributes(), *settings)

    def column_setting(self, items: list[Any]) -> _Piece:
        parts, (keyword, given) = _Parts(items), items
        if keyword == "type" and given.word not in ("text", "number", "date"):
            raise refuse(f"a column's type is `text`, `number` or `date`, not `{given.word}`", given.span)
        if keyword == "unit" and not given.value:
            raise refuse("a unit must be more than zero", given.span)
        return _Piece(parts.span, str(keyword), parts.label if keyword == "from" else given)

    def require(self, items: list[Any]) -> tree.Require:
        parts = _Parts(items)
        return tree.Require(parts.span, items[1], parts.reasoned("a screen"))

    def exclude(self, items: list[Any]) -> tree.Exclude:
        parts = _Parts(items)
        return tree.Exclude(parts.span, parts.all(tree.Expression), parts.reasoned("a screen"))

    def check(self, items: list[Any]) -> tree.Check:
        parts = _Parts(items)
        return tree.Check(parts.span, items[1], parts.attributes("because", "source"))

    def tie(self, items: list[Any]) -> tree.Tie:
        parts = _Parts(items)
        return tree.Tie(
            parts.span, items[1], items[3], parts.after("within"), parts.attributes("because", "source")
        )

    def override(self, items: list[Any]) -> tree.Override:
        return tree.Override(_Parts(items).span, items[1])

    def answer(self, items: list[Any]) -> tree.Answer:
        return tree.Answer(_Parts(items).span, items[1].node, items[2].node)

    def remove(self, items: list[Any]) -> tree.Remove:
        parts = _Parts(items)
        what = str(items[1]) if isinstance(items[1], Word) else "definition"
        return tree.Remove(parts.span, what, parts.one(tree.Path), parts.label, parts.attributes("because"))

    # Documents

    def document(self, items: list[Any]) -> tree.Document:
        parts = _Parts(items)
        kind, texts = str(items[0]), [text.value for text in parts.texts]
        title = "" if kind == "exhibit" and len(texts) == 1 else texts[-1]
        return tree.Document(parts.span, kind, texts[0], title, parts.block)

    def show(self, items: list[Any]) -> tree.Show:
        parts = _Parts(items)
        return tree.Show(parts.span, parts.all(tree.Path), parts.label, parts.block)

    def chart(self, items: list[Any]) -> tree.Chart:
        parts = _Parts(items)
        return tree.Chart(parts.span, items[1], parts.all(tree.Path), parts.label, parts.block)

    def describe(self, items: list[Any]) -> tree.Describe:
        parts = _Parts(items)
        return tree.Describe(parts.span, items[1], parts.block)

    def passage(self, items: list[Any]) -> tree.Passage:
        return tree.Passage(_Parts(items).span, str(items[0]), items[1].node)

    def attach(self, items: list[Any]) -> tree.Attach:
        parts = _Parts(items)
        return tree.Attach(parts.span, parts.texts[0])

    # Expressions

    def conditional(self, items: list[Any]) -> tree.Conditional:
        return tree.Conditional(_Parts(items).span, items[1], items[3], items[5])

    def solve(self, items: list[Any]) -> tree.Solve:
        _ends(items[3])
        return tree.Solve(_Parts(items).span, items[1], items[3], items[6])

    def where(self, items: list[Any]) -> tree.Where:
        return tree.Where(_Parts(items).span, items[0], items[2])

    def with_(self, items: list[Any]) -> tree.With:
        parts = _Parts(items)
        return tree.With(parts.span, items[0], parts.block)

    def binary(self, items: list[Any]) -> tree.Operation:
        return tree.Operation(_Parts(items).span, str(items[1]), (items[0], items[2]))

    def unary(self, items: list[Any]) -> tree.Expression:
        span, (operator, operand) = _Parts(items).span, items
        if operator == "+":
            return self.bracketed([operator, operand, operand])
        if operator == "-" and isinstance(operand, tree.Number):
            return replace(operand, span=span, value=0.0 - operand.value)
        return tree.Operation(span, str(operator), (operand,))

    def member(self, items: list[Any]) -> tree.Member:
        return tree.Member(_Parts(items).span, items[0], items[2])

    def index(self, items: list[Any]) -> tree.Index:
        parts = _Parts(items)
        return tree.Index(parts.span, items[0], parts.all(tree.Expression)[1:])

    def call(self, items: list[Any]) -> tree.Call:
        parts = _Parts(items)
        return tree.Call(parts.span, items[0], parts.all(tree.Argument))

    def argument(self, items: list[Any]) -> tree.Argument:
        return tree.Argument(_Parts(items).span, items[0] if len(items) > 1 else None, items[-1])

    def items(self, items: list[Any]) -> tree.Items:
        parts = _Parts(items)
        return tree.Items(parts.span, parts.all(tree.Expression))

    def blend(self, items: list[Any]) -> tree.Blend:
        parts = _Parts(items)
        if not parts.all(tree.Weighted):
            raise refuse(
                "this blend has no entries", parts.span, "write it as `blend { dcf: 50%, capm: 50% }`"
            )
        return tree.Blend(parts.span, parts.all(tree.Weighted))

    def weighted(self, items: list[Any]) -> tree.Weighted:
        return tree.Weighted(_Parts(items).span, items[0], items[2])

    def bracketed(self, items: list[Any]) -> tree.Expression:
        inner: tree.Expression = items[1]
        # A name keeps its own span, which an editor renames.
        if isinstance(inner, tree.Name):
            return replace(inner, bracketed=_Parts(items).span)
        return replace(inner, span=_Parts(items).span)

    def constant(self, items: list[Any]) -> tree.Expression:
        (word,) = items
        if word.type == "STRING":
            return literals.text(word.span)
        return (
            literals.day(word.span)
            if word.type == "DATE"
            else tree.Constant(word.span, _CONSTANTS[word.lower()])
        )

    def path(self, items: list[Any]) -> tree.Path:
        parts = _Parts(items)
        return tree.Path(parts.span, parts.all(tree.Name))

    def name(self, items: list[Any]) -> tree.Name:
        return tree.Name(items[0].span, str(items[0]))

    def number(self, items: list[Any]) -> tree.Number:
        return literals.number(items[0].span)


def _ends(expression: tree.Expression) -> tuple[tree.Expression, ...]:
    if isinstance(expression, tree.Operation) and expression.operator == "..":
        return expression.operands
    raise refuse("`in` takes a range", expression.span, "write its two ends, as in `0%..100%`")


def _doc_comment(span: Span) -> str:
    if not _LINE_START.fullmatch(span.source.text, span.source.offset(span.line), span.start):
        return ""
    lines: list[str] = []
    for number in range(span.line - 1, 0, -1):
        line = span.source.line(number).strip()
        if not line.startswith("##"):
            break
        lines.append(line[2:].removeprefix(" "))
    return "\n".join(reversed(lines))
