"""What there is to say of one line or table, apart from its inputs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from coclang.base.files import shown_path
from coclang.base.formats import full_digits
from coclang.base.source import Span
from coclang.base.words import join
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.indications import like_selection
from coclang.explain.context import ExplainContext
from coclang.explain.results import ExplainStep
from coclang.graph.formulas import Apply, Call, Data, Ref
from coclang.graph.ids import (
    is_hidden,
    parent_of,
    word_of,
)
from coclang.graph.model import Graph, Group, Node, Role, Sort
from coclang.kernel.values import Value
from coclang.wording.figures import Row, is_shown_whole, precise, shown
from coclang.wording.labels import Labels
from coclang.wording.notation import name_of, with_names
from coclang.wording.reading import strip_generated
from coclang.wording.screens import Screening, condition_of, screening_of

_MOST_NAMED = 5


def valued(step: ExplainStep, value: Value | None) -> ExplainStep:
    if value is None:
        return step
    text = shown(value)
    if value.rows and len(value.positions) > 1:
        given = sum(item is not None for item in value.items())
        count = f"{given:,} of " * (given < len(value.positions)) + f"{len(value.positions):,} values"
        text = f"{text} ({count})" if "…" in text else text
    return replace(step, value=value.plain(), shown=text)


def place_of(span: Span) -> str:
    return "" if span.source.is_library else f"{span.source.name}:{span.line}"


def line_step(context: ExplainContext, node: Node, row: Row | None) -> ExplainStep:
    graph = context.evaluation.graph
    reference = Ref(node.span, node.name) if row else graph.reference(node.name)
    value = context.value(reference, node.name, row)
    name = name_of(graph, node.name) + (f"[{row.spelled}]" if row else "")
    origin = strip_generated(graph, node.formula)
    is_read = isinstance(origin, Data)
    step = ExplainStep(
        name,
        " ".join((node.label or "").split()),
        str(Role.DATA if is_read else node.role),
        because=" ".join((node.because or "").split()),
        source=" ".join((node.source or _inherited_source(graph, node, is_read)).split()),
        place=_data_place(origin, row) if isinstance(origin, Data) else place_of(node.span),
    )
    if node.indicated and (indicated := context.value(Ref(node.span, node.indicated), node.indicated, row)):
        formula = with_names(graph, graph.nodes[node.indicated].formula, node.name)
        step = replace(step, indicated=f"{precise(like_selection(indicated, value))} by {formula}")
    step = valued(step, value)
    return _with_rounding(step, context, node, row, value) if value and value.kind.is_number else step


def _inherited_source(graph: Graph, node: Node, is_read: bool) -> str:
    """Data takes the source of its table, and a typed argument that of its call."""
    group = graph.groups.get(parent_of(node.name))
    is_typed = is_read or (node.sort is Sort.PARAMETER and node.role is Role.DATA)
    return (group.source if group and is_typed else None) or ""


def _with_rounding(
    step: ExplainStep, context: ExplainContext, node: Node, row: Row | None, value: Value
) -> ExplainStep:
    formula, size = (
        node.formula,
        full_digits(node.round_to.value, node.round_to.kind) if node.round_to else "",
    )
    if not size and isinstance(formula, Apply) and formula.function == "round":
        given = context.value(formula.arguments[1], node.name, row)
        formula, size = formula.arguments[0], precise(given) if given else ""
    if not size or context.note_on(node.name):
        is_hiding = isinstance(step.value, float) and not is_shown_whole(step.value, value.display or "0")
        return replace(step, result=precise(value) * (is_hiding and not isinstance(formula, Ref | Call)))
    if value.unknowns:
        return replace(step, result=f"{precise(value)}; rounding to {size} is suspended inside `solve`")
    before = context.value(formula, node.name, row)
    if before is None or value.rows is not None:
        return replace(
            step,
            unrounded=before and before.plain(),
            result=f"each rounded to {size}",
            is_rounded_by_row=True,
        )
    before = replace(before, kind=value.kind, format=value.format)
    return replace(step, unrounded=before.plain(), result=f"{precise(before)}, rounded to {size}")


def _data_place(data: Data, row: Row | None) -> str:
    place = row.place_in(data.value) if row else None
    if data.file is None:
        return place_of(data.cells[place] if place is not None else data.span)
    numbers = data.row_numbers[place : place + 1] if place is not None else data.row_numbers
    cells = ":".join(dict.fromkeys(f"{data.letter}{number}" for number in (*numbers[:1], *numbers[-1:])))
    sheet = f', sheet "{data.sheet}"' if data.sheet else ""
    return f"{shown_path(data.file)}{sheet}, {'cells' if ':' in cells else 'cell'} {cells}"


def table_step(evaluation: Evaluation, group: Group) -> ExplainStep:
    name = group.name if not is_hidden(group.name) else word_of(group.name)
    step = ExplainStep(
        name, group.label or "", str(group.sort), source=group.source or "", place=place_of(group.span)
    )
    if not group.is_table:
        return step
    screening, graph = screening_of(evaluation, group.name), evaluation.graph
    count = str(Labels(graph).count(len(screening.rows), group.name))
    rows = graph.nodes[group.stages[0]].formula
    return replace(
        step,
        value=screening.members,
        shown=f"{len(screening.members):,} of {count}" if screening.screens else count,
        formula=f"from {with_names(graph, rows, group.name)}" if rows.inputs else "",
        notes=tuple(_screens(graph, screening)),
    )


def _screens(graph: Graph, screening: Screening) -> Iterator[str]:
    for screen, rows in screening.left_out.items():
        left = [row.name for row in rows]
        outcome = f"leaves out {join(left, most=_MOST_NAMED) or 'none'}"
        yield f"{screen_text(graph, screen)} {outcome}" + f": {screen.because}" * bool(screen.because)


def screen_text(graph: Graph, screen: Node) -> str:
    parts = ", ".join(with_names(graph, part, f"{screen.table}.") for part in screen.formula.parts()[1:])
    return f"`{'require' if condition_of(screen.formula) else 'exclude'} {parts}`"
