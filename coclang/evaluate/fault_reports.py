"""A fault in a calculation as a diagnostic, which names the filer's own line and row."""

from coclang.base.diagnostics import Diagnostic, error
from coclang.graph.call_trace import blamed
from coclang.graph.ids import owner_of
from coclang.graph.model import Graph
from coclang.kernel.faults import Fault


def diagnose(graph: Graph, fault: Fault) -> Diagnostic:
    node = graph.nodes.get(fault.node)
    diagnostic = error(fault.message, fault.span, *fault.hints, context=_context(graph, fault))
    return blamed(diagnostic, node.calls if node else (), graph.invocations)


def _context(graph: Graph, fault: Fault) -> str:
    line = owner_of(fault.node)
    line_table = graph.nodes[line].table if line in graph.nodes else line
    rows = [f"row {key}" if table == line_table else f"row {key} of {table}" for table, key in fault.cases]
    if fault.row:
        rows.append(f"its row {fault.row}" if rows else f"row {fault.row}")
    return ", ".join([f"in {line}", *rows] if line else rows)
