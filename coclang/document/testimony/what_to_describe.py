"""What deserves questions of its own, and what a line is said to rest on."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from coclang.document.context import DocumentContext
from coclang.document.phrasing.counts import column_reduced
from coclang.document.phrasing.expansion import calls_of, expanded, operands_of
from coclang.document.phrasing.remarks import is_typed
from coclang.graph.formulas import Apply, Formula, Ref, Solve, With
from coclang.graph.ids import is_hidden
from coclang.graph.model import Group, GroupSort, Invocation, Node, Role, Sort

# The library's small helpers, which are arithmetic rather than methods that a witness would defend.
HELPERS = ("rounded",)


def operands(context: DocumentContext, node: Node) -> list[Node]:
    """What its formula names; for a selection, what its indication does."""
    own = [node, *([context.graph.nodes[node.indicated]] if node.indicated else [])]
    names = (name for one in own for name in operands_of(context, expanded(context, one)))
    return [context.graph.nodes[name] for name in dict.fromkeys(names)]


def repeated(context: DocumentContext, node: Node) -> Node | None:
    """The line or column that this one only repeats, with nothing to add but a label."""
    formula = expanded(context, node)
    if not isinstance(formula, Ref) or node.role is Role.JUDGMENT or node.because or node.round_to:
        return None
    other = context.graph.nodes[formula.name]
    return None if context.is_prior(other.name) or other.sort in (Sort.ROWS, Sort.SCREEN) else other


def original(context: DocumentContext, node: Node) -> Node:
    while other := repeated(context, node):
        node = other
    return node


def averaged(context: DocumentContext, node: Node) -> Node | None:
    """The calculated column that a line sums up."""
    column = column_reduced(node.formula)
    found = column and original(context, context.graph.nodes[column.name])
    return found if found and not is_given(context, found) and not context.names_rows(found.name) else None


def is_given(context: DocumentContext, node: Node) -> bool:
    return is_typed(expanded(context, node)) or context.is_prior(node.name)


def enclosing_call(context: DocumentContext, node: Node) -> Invocation | None:
    """The call whose result has this line."""
    return context.graph.invocations.get(node.calls[0]) if node.calls else None


def methods_of(context: DocumentContext, node: Node) -> list[Invocation]:
    enclosing = enclosing_call(context, node)
    calls = [enclosing] if enclosing else calls_of(context, node)
    return [call for call in calls if call.method.name.word not in HELPERS]


def blend_in(formula: Formula) -> Apply | None:
    """The one blend that a formula is, or does arithmetic on."""
    blends = list(_blends(formula))
    return blends[0] if len(blends) == 1 else None


def _blends(formula: Formula) -> Iterator[Apply]:
    if isinstance(formula, Apply) and formula.function == "blend":
        yield formula
    elif isinstance(formula, Apply) and formula.function in ("+", "-", "*", "/", "^", "round"):
        for part in formula.arguments:
            yield from _blends(part)


def is_estimate(context: DocumentContext, node: Node) -> bool:
    """Whether it comes of a method, a weighting or a search, rather than of plain arithmetic."""
    if averaged(context, node):
        return True
    is_worked = blend_in(node.formula) is not None or isinstance(node.formula, Solve)
    # A column from a small method of the filing's own is a step, not an estimate.
    methods = (call.method for call in methods_of(context, node))
    return is_worked or any(
        method.doc or (method.label and node.sort is not Sort.COLUMN) for method in methods
    )


def is_plain_line_of(context: DocumentContext, node: Node, schedule: Group) -> bool:
    """Whether it is an estimate only because that schedule is a method's."""
    call = enclosing_call(context, node)
    return call is not None and call.name == schedule.name


def groundwork(context: DocumentContext, node: Node, omitted: Collection[str]) -> Iterator[Node]:
    """The estimates to take up first: those that it uses, or uses through a little arithmetic."""
    if isinstance(expanded(context, node), With):
        return
    call = enclosing_call(context, node)
    is_central = node.role is Role.JUDGMENT or blend_in(node.formula) or isinstance(node.formula, Ref)
    for operand in (
        call_inputs(context, call, node) if call else operands(context, averaged(context, node) or node)
    ):
        found = original(context, operand)
        is_open = operand.name not in omitted and found.name not in omitted and _has_workings(context, found)
        if is_open and (is_central or _leads_to_estimate(context, found, 0 if call else 2)):
            yield found


def _has_workings(context: DocumentContext, node: Node) -> bool:
    """A selection has those of its indication."""
    return not is_given(context, node) or (node.indicated is not None and not context.is_prior(node.name))


def _leads_to_estimate(context: DocumentContext, node: Node, steps: int) -> bool:
    if not _has_workings(context, node):
        return False
    further = (original(context, operand) for operand in operands(context, node) if steps)
    return is_estimate(context, node) or any(_leads_to_estimate(context, own, steps - 1) for own in further)


def in_working_order(context: DocumentContext, lines: Collection[Node]) -> list[Node]:
    """A schedule's lines, each after the lines that it names, whether or not those are the schedule's."""
    ordered: dict[Node, None] = {}
    seen: set[Node] = set()

    def add(node: Node) -> None:
        if node not in seen:
            seen.add(node)
            for operand in operands(context, node) if node in lines else ():
                add(original(context, operand))
            ordered[node] = None

    lines = dict.fromkeys(original(context, line) for line in lines)
    for line in lines:
        add(line)
    return [node for node in ordered if not context.is_key(node.name)]


def call_inputs(context: DocumentContext, call: Invocation, result: Node | None = None) -> list[Node]:
    """The arguments that a call gives; with `result`, only those which that line needs."""
    needed = context.graph.upstream([result.name]) if result else context.graph.nodes
    names = (name for word, name in call.parameters.items() if word not in call.defaulted)
    return [context.graph.nodes[name] for name in names if name in needed]


def samples_under(context: DocumentContext, nodes: Collection[Node]) -> list[Group]:
    """The screened samples that these lines and columns belong to, or sum up."""
    near = [*nodes, *(operand for node in nodes for operand in operands(context, original(context, node)))]
    tables = (
        context.graph.groups[node.table] for node in near if node.table and not context.is_prior(node.name)
    )
    return [
        table for table in dict.fromkeys(tables) if table.sort is GroupSort.SAMPLE and len(table.stages) > 1
    ]


def has_twins(context: DocumentContext, node: Node) -> bool:
    """Whether it is a line of a scenario, or of a method that the filing calls more than once."""
    if node.sort is not Sort.LINE or is_hidden(node.name):
        return False
    call = enclosing_call(context, node)
    calls = (
        own
        for own in context.graph.invocations.values()
        if not is_hidden(own.name) and not context.is_prior(own.name)
    )
    return node.copy_of is not None or (
        call is not None and sum(own.method is call.method for own in calls) > 1
    )
