"""What deserves questions of its own, and what a line is said to rest on."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from coclang.graph.ids import is_hidden, is_withheld_number
from coclang.graph.model import Group, GroupSort, Invocation, Sort
from coclang.reading import Definition, Origin, Reader
from coclang.reading import expressions as e
from coclang.reading.outcomes import as_it_turned_out

# The library's small helpers, which are arithmetic rather than methods that a witness would defend.
HELPERS = ("rounded",)


def operands(line: Definition) -> list[Definition]:
    """Return what a line's formula names, and for a selection what its indication does."""
    names = (
        name for one in filter(None, (line, line.indication)) for name in e.names_in(as_it_turned_out(one))
    )
    return line.reader.definitions(name for name in dict.fromkeys(names) if not is_withheld_number(name))


def original(line: Definition) -> Definition:
    """Return what a line only repeats, stopping at any line that gives a reason, which must be spoken."""
    return next((link for link in line.chain if link.reason), line.chain[-1])


def column_reduced(line: Definition) -> Definition | None:
    """Return the column, if the line is just an aggregate of the whole of it."""
    match line.stated:
        case e.Aggregate(column=e.Name(name), by=None):
            return line.reader.definition(name)
    return None


def averaged(line: Definition) -> Definition | None:
    """Return the calculated column that a line sums up."""
    found = (column := column_reduced(line)) and original(column)
    return found if found and not is_given(found) and not line.reader.is_key(found.name) else None


def is_given(line: Definition) -> bool:
    """Whether the witness takes it as it is: an input, or a figure of another filing."""
    return line.is_input or bool(line.filing)


def methods_of(line: Definition) -> list[Invocation]:
    calls = [line.enclosing_call] if line.enclosing_call else line.calls
    return [call for call in calls if call.method.name.word not in HELPERS]


def blend_in(expr: e.Expr) -> e.Blend | None:
    """Return the one blend that a formula is, or does arithmetic on."""
    blends = list(_blends(expr))
    return blends[0] if len(blends) == 1 else None


def _blends(expr: e.Expr) -> Iterator[e.Blend]:
    if isinstance(expr, e.Blend):
        yield expr
    elif isinstance(expr, e.Round) or (isinstance(expr, e.Binary) and expr.precedence >= e.Precedence.SUM):
        for part in expr.parts:
            yield from _blends(part)


def is_estimate(line: Definition) -> bool:
    """Whether it comes of a method, a weighting or a search, rather than of plain arithmetic."""
    if averaged(line) or blend_in(line.stated) or isinstance(line.stated, e.Solve):
        return True
    # A column from a small method of the filing's own is a step, not an estimate.
    methods = (call.method for call in methods_of(line))
    return any(method.doc or (method.label and line.node.sort is not Sort.COLUMN) for method in methods)


def groundwork(line: Definition, omitted: Collection[str]) -> Iterator[Definition]:
    """Yield the estimates to take up first: those that it uses, or uses through a little arithmetic."""
    if isinstance(line.expanded, e.WhatIf | e.InScenario):
        return
    call = line.enclosing_call
    is_central = line.origin is Origin.SELECTED or blend_in(line.stated) or isinstance(line.stated, e.Name)
    for operand in call_inputs(line.reader, call, line) if call else operands(averaged(line) or line):
        found = original(operand)
        is_open = operand.name not in omitted and found.name not in omitted and _has_workings(found)
        if is_open and (is_central or _leads_to_estimate(found, 0 if call else 2)):
            yield found


def _has_workings(line: Definition) -> bool:
    """Whether it is calculated, or is a selection from an indication."""
    return not is_given(line) or (line.indication is not None and not line.filing)


def _leads_to_estimate(line: Definition, steps: int) -> bool:
    further = (original(operand) for operand in operands(line) if steps)
    return _has_workings(line) and (
        is_estimate(line) or any(_leads_to_estimate(one, steps - 1) for one in further)
    )


def in_working_order(lines: Collection[Definition]) -> list[Definition]:
    """Order a schedule's lines, each after the lines that it names, whether or not those are the schedule's."""
    ordered: dict[Definition, None] = {}
    seen: set[Definition] = set()
    originals = dict.fromkeys(map(original, lines))

    def add(line: Definition) -> None:
        if line not in seen:
            seen.add(line)
            for operand in operands(line) if line in originals else ():
                add(original(operand))
            ordered[line] = None

    for line in originals:
        add(line)
    return [line for line in ordered if not line.reader.is_key(line.name)]


def call_inputs(reader: Reader, call: Invocation, result: Definition | None = None) -> list[Definition]:
    """Return the arguments that a call gives; with `result`, only those which that line needs."""
    needed = reader.graph.upstream([result.name]) if result else reader.graph.nodes
    names = (name for word, name in call.parameters.items() if word not in call.defaulted)
    return reader.definitions(name for name in names if name in needed)


def samples_under(lines: Collection[Definition]) -> list[Group]:
    """Return the screened samples that these lines and columns belong to, or sum up."""
    near = [*lines, *(operand for line in lines for operand in operands(original(line)))]
    tables = (
        line.reader.graph.groups[line.node.table] for line in near if line.node.table and not line.filing
    )
    return [
        table for table in dict.fromkeys(tables) if table.sort is GroupSort.SAMPLE and len(table.stages) > 1
    ]


def has_twins(line: Definition) -> bool:
    """Whether it is a line of a scenario, or of a method that the filing calls more than once."""
    if line.node.sort is not Sort.LINE or is_hidden(line.name):
        return False
    reader, call = line.reader, line.enclosing_call
    named = (one for one in reader.graph.invocations.values() if not is_hidden(one.name))
    alike = [one for one in named if call and one.method is call.method and not reader.used_filing(one.name)]
    return line.node.copy_of is not None or len(alike) > 1
