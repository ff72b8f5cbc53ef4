"""One method for each rule of the grammar, which makes that rule's node of the tree."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from lark import Token, Transformer, v_args

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.syntax import literals, tree
from coclang.syntax.matches import MARKS, NOTES, Parts, Piece, Word, given_twice, require_reason
from coclang.syntax.quoting import on_one_line

_LINE_START = re.compile(r"\s*(override\s+)?")
_CONSTANTS = {"true": True, "false": False, "missing": None, "n/a": None}


@v_args(wrapper=lambda method, _rule, matched, _meta: method(Parts(matched)))
class TreeBuilder(Transformer[Token, Any]):
    """lark calls the method that has a rule's name with what the rule matched."""

    def start(self, parts: Parts) -> Any:
        return parts[0]

    def figure(self, parts: Parts) -> Any:
        return tree.Marked(parts.span, parts[0], reason) if (reason := parts.confidential) else parts[0]

    def statements(self, parts: Parts) -> tuple[tree.Statement, ...]:
        return tuple(item for item in parts if isinstance(item, tree.Statement))

    def block(self, parts: Parts) -> Piece:
        return Piece(parts.span, "{", parts[1])

    def broken(self, parts: Parts) -> Any:
        return parts[0].node

    def version(self, parts: Parts) -> tree.Version:
        return tree.Version(parts.span, literals.number(parts[1].span))

    def filing(self, parts: Parts) -> tree.Filing:
        return tree.Filing(parts.span, parts.texts[0].value, parts.block)

    def use(self, parts: Parts) -> tree.Use:
        return tree.Use(parts.span, parts.texts[0], parts.one(tree.Name))

    def extends(self, parts: Parts) -> tree.Extends:
        return tree.Extends(parts.span, parts.texts[0])

    def accept(self, parts: Parts) -> tree.Accept:
        return tree.Accept(parts.span, parts.texts[0].value, parts.reasoned("accepting a warning"))

    def renamed(self, parts: Parts) -> tree.Renamed:
        old, new = (str(text.value) for text in parts.texts)
        return tree.Renamed(parts.span, old, new, parts.attributes("because", "source"))

    # Definitions

    def line(self, parts: Parts) -> tree.Line:
        attributes, selection = parts.attributes(*NOTES, *MARKS), parts.piece("select")
        if not selection:
            return tree.Line(parts.span, parts[0], parts.label, parts.after("="), attributes)
        require_reason(f"the selection `{parts[0].dotted}`", attributes, parts.span)
        return tree.Line(parts.span, parts[0], parts.label, selection[0], attributes, True, selection[1])

    def selection(self, parts: Parts) -> Piece:
        return Piece(parts.span, "select", (parts[1], parts.after("indicated")))

    def attribute(self, parts: Parts) -> Piece:
        keyword, given = parts
        if keyword == "round":
            if not given.value:
                raise refuse(
                    "a rounding step must be more than zero", given.span, "for whole numbers, write `round 1`"
                )
            value = given
        else:
            value = literals.text(given.span) if keyword == "as" else on_one_line(given.text.value)
        if keyword in MARKS:
            value = str(value)  # a reason is public, so it quotes no figure
            if not value:
                raise refuse(
                    f"`{keyword}` needs its reason", given.span, "the log of what is withheld gives it"
                )
        return Piece(parts.span, str(keyword), value)

    def schedule(self, parts: Parts) -> tree.Schedule:
        return tree.Schedule(
            parts.span,
            parts[1],
            parts.label,
            parts.attributes("source", "because", "confidential"),
            parts.block,
        )

    def method(self, parts: Parts) -> tree.Method:
        expression, doc = parts.after("="), _doc_comment(parts.span)
        attributes = parts.attributes(*NOTES) if expression else parts.attributes("source", "worded")
        parameters = parts.all(tree.Parameter)
        return tree.Method(
            parts.span, parts[1], parameters, parts.label, expression, attributes, parts.block, doc
        )

    def parameter(self, parts: Parts) -> tree.Parameter:
        marker = found if isinstance(found := parts.after(":"), tree.Name) else None
        if marker and marker.word not in ("rate", "number"):
            raise refuse(f"a parameter is marked `rate` or `number`, not `{marker.word}`", marker.span)
        bounds = tuple(bound for piece in parts.all(Piece) if piece.keyword == "in" for bound in piece.value)
        return tree.Parameter(
            parts.span, parts[0], parts.label, marker, bounds, parts.after("="), parts.attributes(*NOTES)
        )

    def bound(self, parts: Parts) -> Piece:
        span, (operator, limit) = parts.span, parts
        if operator != "in":
            return Piece(span, "in", [tree.Bound(span, str(operator), limit)])
        low, high = _ends(limit)
        return Piece(span, "in", [tree.Bound(span, ">=", low), tree.Bound(span, "<=", high)])

    def expected(self, parts: Parts) -> Piece:
        bounds = [replace(bound, is_expected=True) for piece in parts.all(Piece) for bound in piece.value]
        return Piece(parts.span, "in", bounds)

    def table(self, parts: Parts) -> tree.Table:
        readings = parts.all(tree.Reading)
        for position, reading in enumerate(readings):
            if any(earlier.setting == reading.setting for earlier in readings[:position]):
                raise given_twice(reading.setting, reading.span)
        return tree.Table(
            parts.span,
            path=parts[1],
            is_sample=parts[0] == "sample",
            label=parts.label,
            attributes=parts.attributes("source", "because", *MARKS),
            origin=parts.piece("from"),
            like=parts.piece("like"),
            key=parts.piece("key", ()),
            sort=parts.piece("sort", ()),
            stack=parts.piece("stack"),
            readings=readings,
            block=parts.block,
        )

    def origin(self, parts: Parts) -> Piece:
        return Piece(parts.span, str(parts[0]), parts[1])

    like = origin

    def key(self, parts: Parts) -> Piece:
        return Piece(parts.span, str(parts[0]), parts.all(tree.Syntax))

    sort = key

    def sort_key(self, parts: Parts) -> tree.SortKey:
        return tree.SortKey(parts.span, parts[0], descending=len(parts) > 1)

    def stack(self, parts: Parts) -> Piece:
        value, heading, *columns = parts.all(tree.Name)
        return Piece(parts.span, "stack", tree.Stack(parts.span, value, heading, tuple(columns)))

    def reading(self, parts: Parts) -> tree.Reading:
        return tree.Reading(parts.span, str(parts[0]), parts.texts[0].value)

    def row(self, parts: Parts) -> tree.Row:
        cells = [
            tree.Constant(bar.span.to(cell.span), None) if isinstance(cell, Word) else cell
            for bar, cell in pairwise(parts)
            if isinstance(bar, Word)
        ]
        for cell in cells:
            literals.refuse_bracketed_amount(cell)
        return tree.Row(parts.span, tuple(cells))

    def selected_cell(self, parts: Parts) -> tree.Selected:
        (value, indicated), attributes = parts.piece("select"), parts.attributes("because", "source", "round")
        require_reason("a selection", attributes, parts.span)
        literals.refuse_bracketed_amount(value)
        return tree.Selected(parts.span, value, indicated, attributes)

    def column(self, parts: Parts) -> tree.Column:
        path = parts[1] if isinstance(parts[1], tree.Path) else tree.Path(parts[1].span, (parts[1],))
        settings = parts.piece("from"), parts.piece("unit"), parts.piece("type")
        return tree.Column(parts.span, path, parts.label, parts.attributes(*NOTES, *MARKS), *settings)

    def column_setting(self, parts: Parts) -> Piece:
        keyword, given = parts
        if keyword == "type" and given.word not in ("text", "number", "date"):
            raise refuse(f"a column's type is `text`, `number` or `date`, not `{given.word}`", given.span)
        if keyword == "unit" and not given.value:
            raise refuse("a unit must be more than zero", given.span)
        return Piece(parts.span, str(keyword), parts.label if keyword == "from" else given)

    def require(self, parts: Parts) -> tree.Require:
        return tree.Require(parts.span, parts[1], parts.reasoned("a screen", *MARKS))

    def exclude(self, parts: Parts) -> tree.Exclude:
        return tree.Exclude(parts.span, parts.all(tree.Expression), parts.reasoned("a screen", *MARKS))

    def check(self, parts: Parts) -> tree.Check:
        return tree.Check(parts.span, parts[1], parts.attributes("because", "source"), parts[0] == "expect")

    def tie(self, parts: Parts) -> tree.Tie:
        return tree.Tie(
            parts.span, parts[1], parts[3], parts.after("within"), parts.attributes("because", "source")
        )

    def override(self, parts: Parts) -> tree.Override:
        if isinstance(parts[1], tree.Use) and parts[1].alias is None:
            hint = 'write `override use "2025.coc" as prior`'
            raise refuse("only a `use` that has a name can be overridden", parts.span, hint)
        return tree.Override(parts.span, parts[1])

    def answer(self, parts: Parts) -> tree.Answer:
        return tree.Answer(parts.span, parts[1].node, parts[2].node, parts.confidential)

    def remove(self, parts: Parts) -> tree.Remove:
        what = str(parts[1]) if isinstance(parts[1], Word) else "definition"
        return tree.Remove(parts.span, what, parts.one(tree.Path), parts.label, parts.attributes("because"))

    # Documents

    def document(self, parts: Parts) -> tree.Document:
        kind, texts = str(parts[0]), [text.value for text in parts.texts]
        title = "" if kind == "exhibit" and len(texts) == 1 else texts[-1]
        return tree.Document(parts.span, kind, texts[0], title, parts.block, parts.confidential)

    def show(self, parts: Parts) -> tree.Show:
        return tree.Show(parts.span, parts.all(tree.Path), parts.label, parts.block)

    def chart(self, parts: Parts) -> tree.Chart:
        return tree.Chart(parts.span, parts[1], parts.all(tree.Path), parts.label, parts.block)

    def describe(self, parts: Parts) -> tree.Describe:
        return tree.Describe(parts.span, parts[1], parts.block)

    def passage(self, parts: Parts) -> tree.Passage:
        is_title = parts[0] in ("heading", "subheading", "witness")
        reason = (parts.attributes() if is_title else parts).confidential
        return tree.Passage(parts.span, str(parts[0]), parts[1].node, parts.block, reason)

    def attach(self, parts: Parts) -> tree.Attach:
        file, *caption = parts.texts
        return tree.Attach(
            parts.span, file, caption[0].value if caption else None, parts.block, parts.confidential
        )

    # Expressions

    def conditional(self, parts: Parts) -> tree.Conditional:
        return tree.Conditional(parts.span, parts[1], parts[3], parts[5])

    def solve(self, parts: Parts) -> tree.Solve:
        _ends(parts[3])
        return tree.Solve(parts.span, parts[1], parts[3], parts[6])

    def where(self, parts: Parts) -> tree.Where:
        return tree.Where(parts.span, parts[0], parts[2])

    def with_(self, parts: Parts) -> tree.With:
        return tree.With(parts.span, parts[0], parts.block)

    def binary(self, parts: Parts) -> tree.Operation:
        return tree.Operation(parts.span, str(parts[1]), (parts[0], parts[2]))

    def unary(self, parts: Parts) -> tree.Expression:
        span, (operator, operand) = parts.span, parts
        if operator == "+":
            return self.bracketed(Parts([operator, operand, operand]))
        if operator == "-" and isinstance(operand, tree.Number):
            return replace(operand, span=span, value=0.0 - operand.value)
        return tree.Operation(span, str(operator), (operand,))

    def member(self, parts: Parts) -> tree.Member:
        return tree.Member(parts.span, parts[0], parts[2])

    def index(self, parts: Parts) -> tree.Index:
        return tree.Index(parts.span, parts[0], parts.all(tree.Expression)[1:])

    def call(self, parts: Parts) -> tree.Call:
        return tree.Call(parts.span, parts[0], parts.all(tree.Argument))

    def argument(self, parts: Parts) -> tree.Argument:
        return tree.Argument(parts.span, parts[0] if len(parts) > 1 else None, parts[-1])

    def items(self, parts: Parts) -> tree.Items:
        return tree.Items(parts.span, parts.all(tree.Expression))

    def blend(self, parts: Parts) -> tree.Blend:
        if not parts.all(tree.Weighted):
            raise refuse(
                "this blend has no entries", parts.span, "write it as `blend { dcf: 50%, capm: 50% }`"
            )
        return tree.Blend(parts.span, parts.all(tree.Weighted))

    def weighted(self, parts: Parts) -> tree.Weighted:
        return tree.Weighted(parts.span, parts[0], parts[2])

    def bracketed(self, parts: Parts) -> tree.Expression:
        inner: tree.Expression = parts[1]
        # A name keeps its own span, which an editor renames.
        if isinstance(inner, tree.Name):
            return replace(inner, bracketed=parts.span)
        return replace(inner, span=parts.span)

    def constant(self, parts: Parts) -> tree.Expression:
        (word,) = parts
        if word.type == "STRING":
            return parts.texts[0]
        return (
            literals.day(word.span)
            if word.type == "DATE"
            else tree.Constant(word.span, _CONSTANTS[word.lower()])
        )

    def path(self, parts: Parts) -> tree.Path:
        return tree.Path(parts.span, parts.all(tree.Name))

    def name(self, parts: Parts) -> tree.Name:
        return tree.Name(parts[0].span, str(parts[0]))

    def number(self, parts: Parts) -> tree.Number:
        return literals.number(parts[0].span)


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
