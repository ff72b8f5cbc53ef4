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
from coclang.graph.formulas import Data, Ref
from coclang.graph.ids import is_hidden, member_name, word_of
from coclang.graph.model import Group, Role
from coclang.kernel.values import Value
from coclang.reading import Definition, Figure, Reader
from coclang.reading import expressions as e
from coclang.reading.definitions import source_along
from coclang.reading.figures import Row, is_cut_short, is_shown_whole
from coclang.reading.screens import Screening, screening_of
from coclang.wording.labels import Labels
from coclang.wording.source import name_of, with_names

_MOST_NAMED = 5


def valued(step: ExplainStep, value: Value | None) -> ExplainStep:
    """Give a step its value. A column that is cut short says how many values it has."""
    if value is None:
        return step
    text, rows = Figure.brief(value).text, len(value.positions)
    if is_cut_short(value):
        given = sum(item is not None for item in value.items())
        text += f" ({given:,} of {rows:,} values)" if given < rows else f" ({rows:,} values)"
    return replace(step, value=value.plain(), shown=text)


def place_of(span: Span) -> str:
    return "" if span.source.is_library else f"{span.source.name}:{span.line}"


def line_step(context: ExplainContext, line: Definition, row: Row | None) -> ExplainStep:
    """Describe a line, a column or one of its cells, without its formula."""
    graph, node, expr = context.evaluation.graph, line.node, line.stated
    value = context.value(Ref(node.span, node.name) if row else graph.reference(node.name), node.name, row)
    name, is_read = name_of(graph, node.name), isinstance(expr, e.GivenColumn)
    step = ExplainStep(
        f"{name}[{row.spelled}]" if row else name,
        " ".join((node.label or "").split()),
        str(Role.DATA if is_read else node.role),
        because=" ".join(line.reason.split()),
        source=" ".join(source_along([line]).split()),  # a line that it repeats has a step of its own
        place=_data_place(expr.data, row) if isinstance(expr, e.GivenColumn) else place_of(node.span),
        node="" if context.bearing_on(node.name) else node.name,
        key=row.key if row else None,
    )
    if (basis := line.indication) and (
        indicated := context.value(Ref(node.span, basis.name), basis.name, row)
    ):
        figure = Figure.precise(like_selection(indicated, value))
        step = replace(step, indicated=f"{figure} by {with_names(graph, basis.stated, node.name)}")
    step = valued(step, value)
    return _with_rounding(step, context, line, row, value) if value and value.kind.is_number else step


def _with_rounding(
    step: ExplainStep, context: ExplainContext, line: Definition, row: Row | None, value: Value
) -> ExplainStep:
    """Add the digits that rounding or the format hides."""
    expr, formula, round_to = line.stated, line.node.formula, line.node.round_to
    size = full_digits(round_to.value, round_to.kind) if round_to else ""
    if not size and isinstance(expr, e.Round) and (given := context.value(expr.step.formula, line.name, row)):
        formula, size = expr.subject.formula, Figure.precise(given).text
    if not size or context.replacing(line.name):
        is_hiding = isinstance(step.value, float) and not is_shown_whole(step.value, value.display or "0")
        has_digits_below = isinstance(expr, e.Name | e.MethodCall) and expr.formula is formula
        return (
            replace(step, result=Figure.precise(value).text) if is_hiding and not has_digits_below else step
        )
    if value.unknowns:
        return replace(
            step, result=f"{Figure.precise(value)}; rounding to {size} is suspended inside `solve`"
        )
    before = context.value(formula, line.name, row)
    if before is None or value.rows is not None:
        step = replace(step, unrounded=before and before.plain(), is_rounded_by_row=True)
        return replace(step, result=f"each rounded to {size}")
    before = replace(before, kind=value.kind, format=value.format)
    return replace(step, unrounded=before.plain(), result=f"{Figure.precise(before)}, rounded to {size}")


def _data_place(data: Data, row: Row | None) -> str:
    place = row.place_in(data.value) if row else None
    if data.file is None:
        return place_of(data.cells[place] if place is not None and data.cells else data.span)
    numbers = data.row_numbers[place : place + 1] if place is not None else data.row_numbers
    cells = ":".join(dict.fromkeys(f"{data.letter}{number}" for number in (*numbers[:1], *numbers[-1:])))
    sheet = f', sheet "{data.sheet}"' if data.sheet else ""
    return f"{shown_path(data.file)}{sheet}, {'cells' if ':' in cells else 'cell'} {cells}"


def table_step(labels: Labels, evaluation: Evaluation, group: Group) -> ExplainStep:
    """Describe a schedule, or a table with its rows and screens."""
    name = word_of(group.name) if is_hidden(group.name) else group.name
    step = ExplainStep(
        name, group.label or "", str(group.sort), source=group.source or "", place=place_of(group.span)
    )
    step = replace(step, node=group.name)
    if not group.is_table:
        return step
    screening, rows = screening_of(evaluation, group.name), labels.reader.definition(group.stages[0])
    count = str(labels.count(len(screening.rows), group.name))
    return replace(
        step,
        value=screening.members,
        shown=f"{len(screening.members):,} of {count}" if screening.screens else count,
        formula=f"from {with_names(labels.graph, rows.stated, group.name)}"
        if rows.node.formula.inputs
        else "",
        notes=tuple(_screens(labels.reader, screening)),
    )


def _screens(reader: Reader, screening: Screening) -> Iterator[str]:
    for screen, rows in screening.left_out.items():
        left = join([row.name for row in rows], most=_MOST_NAMED) or "none"
        note = f"`{screen_text(reader.definition(screen.name))}` leaves out {left}"
        yield f"{note}: {screen.because}" if screen.because else note


def screen_text(screen: Definition) -> str:
    """Write a screen as it is typed in its table."""
    inside = member_name(screen.node.table or "", "")
    tests = ", ".join(with_names(screen.reader.graph, part, inside) for part in screen.stated.parts[1:])
    return f"require {tests}" if isinstance(screen.stated, e.Where) else f"exclude {tests}"
