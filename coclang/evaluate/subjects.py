"""What a name on the command line or in a program picks out: a line, a column, one cell, or all of a group."""

from collections.abc import Iterator, Sequence

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.base.words import did_you_mean
from coclang.evaluate.evaluation import Evaluation
from coclang.graph.formulas import Apply, Formula, Literal, Ref, literal_value
from coclang.graph.ids import is_hidden, parents_of, path_in
from coclang.graph.model import Graph, Group, Node
from coclang.kernel.values import Value
from coclang.syntax import parse_expression, tree


@frozen
class Subject:
    path: str
    found: Node | Group
    keys: tuple[Literal, ...] = ()  # of one cell

    def formula(self, graph: Graph) -> Formula:
        whole = graph.reference(self.found.name)
        return Apply(self.keys[0].span, "lookup", (whole, *self.keys)) if self.keys else whole

    def value(self, evaluation: Evaluation) -> Value:
        """Return the value of a line, column or cell. An unknown key is a fault in the name, not in the filing."""
        try:
            return evaluation.evaluate(self.formula(evaluation.graph), self.found.name)
        except CoclangError as fault:
            first = fault.diagnostics[0]
            if not self.keys or first.span != self.keys[0].span:
                raise
            raise refuse(first.message, *self._screen_against(evaluation)) from None

    def _screen_against(self, evaluation: Evaluation) -> tuple[Span | None, str]:
        """Return where the row was left out of its sample, and why."""
        graph = evaluation.graph
        table = self.found.table if isinstance(self.found, Node) else None
        stages = [graph.nodes[name] for name in graph.groups[table].stages] if table else []
        for stage in stages:
            key = Apply(stage.span, "lookup", (Ref(stage.span, stage.name), *self.keys))
            found = evaluation.with_faults(key, stage.name)
            if found is None or found.item is None:
                return (stage.span, stage.because or "") if stage is not stages[0] else (None, "")
        return None, ""


def subject(graph: Graph, text: str) -> Subject:
    """Look up `lcm`, `lcm.formula` or `insurers.k["Chubb"]`. A shell may have taken the quotes from a key."""
    path, bracket, inside = (piece.strip() for piece in text.partition("["))
    found = graph.find(path.removeprefix("top."))
    if found is None:
        if faults := graph.faults_of(path.removeprefix("top.")):
            raise CoclangError(*faults)
        known = [
            *(name for name, _ in graph.listing()),
            *(name for name in graph.groups if not is_hidden(name)),
        ]
        ending = [name for name in known if any(path_in(name, group) == path for group in parents_of(name))]
        hint = f"did you mean `{ending[0]}`?" if ending else did_you_mean(path, known)
        raise refuse(f"{graph.source.name} does not define `{path}`", None, hint)
    if not bracket:
        return Subject(path, found)
    if isinstance(found, Group) or not inside.endswith("]"):
        raise refuse(f"`{text}` is not a cell", None, 'name a column and a key, as in `insurers.k["Chubb"]`')
    return Subject(text, found, _keys(Source("the name", f"[{inside}")))


def _keys(source: Source) -> tuple[Literal, ...]:
    span = Span(source, 0, len(source.text))
    try:
        listed = parse_expression(span)
    except CoclangError:
        listed = None
    items = listed.items if isinstance(listed, tree.Items) else ()
    typed = [item for item in items if isinstance(item, tree.Number | tree.Text | tree.Constant)]
    if items and len(typed) == len(items):
        return tuple(Literal(item.span, literal_value(item)) for item in typed)
    return (Literal(span, Value.single(source.text[1:-1].strip("'"))),)


def named_values(evaluation: Evaluation, names: Sequence[str] = ()) -> Iterator[tuple[str, Node, Value]]:
    """Yield what some names pick out, or with none the whole filing, each by the path that reaches it."""
    graph = evaluation.graph
    for one in [subject(graph, name) for name in names] or [Subject("", graph.groups[""])]:
        if isinstance(one.found, Node):
            yield one.path, one.found, one.value(evaluation)
            continue
        for path, node in graph.listing(one.found.name, one.path):
            if not evaluation.is_a_working(node.name):
                yield path, node, evaluation.value(node.name)
