"""What a `show` or a `chart` says, as formulas: the names in its settings, its rows, and its totals.

They are compiled against the finished graph, when the documents are planned, because a name is looked for first in
the table whose rows are shown, and only values tell which that is. So `eval`, `diff` and `explain` never meet them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.kinds import Scalar
from coclang.base.source import Source, Span
from coclang.base.words import did_you_mean
from coclang.graph import ids
from coclang.graph.formulas import Apply, Formula, Literal, Ref, literal_value
from coclang.graph.model import Graph, Group, Node
from coclang.kernel.values import MISSING, Value
from coclang.syntax import tree

NAME_IT = "give the formula a line of its own, and name that"

# Names


def path_of(expression: tree.Syntax) -> str | None:
    """Return `a.b.c`, if that is all that an expression is."""
    if isinstance(expression, tree.Path):
        return expression.dotted
    if isinstance(expression, tree.Member) and (owner := path_of(expression.owner)):
        return f"{owner}.{expression.name.word}"
    return expression.word if isinstance(expression, tree.Name) else None


def inventory_named(show: tree.Syntax) -> str:
    """Return the word of `show judgments` or `show inputs`. A name that the filing defines comes before these."""
    words = [path.dotted for path in show.subjects] if isinstance(show, tree.Show) else []
    return words[0] if words in (["judgments"], ["inputs"]) else ""


def items_of(expression: tree.Expression) -> tuple[tree.Expression, ...]:
    """Return a list's items, or anything else as a list of one."""
    return expression.items if isinstance(expression, tree.Items) else (expression,)


def ends_of(expression: tree.Expression) -> tuple[tree.Expression, ...]:
    """Return the two ends of `low..high`, or anything else alone."""
    if isinstance(expression, tree.Operation) and expression.operator == "..":
        return expression.operands
    return (expression,)


def find(graph: Graph, expression: tree.Syntax, *within: str) -> Node | Group:
    """Return what a name means among the members of these groups, or else at the top level."""
    path = path_of(expression)
    if path is None:
        raise refuse("a name is needed here", expression.span, NAME_IT)
    groups = ("",) if path.startswith("top.") else (*within, "")
    for group in groups:
        if found := graph.find(path.removeprefix("top."), group):
            return found
        if faults := graph.faults_of(path.removeprefix("top."), group):
            raise CoclangError(*faults)
    owner = ids.parent_of(path)
    homes = [graph.find(owner, group) if owner else graph.groups[group] for group in groups]
    known = [member for home in homes if isinstance(home, Group) for member in home.members]
    raise refuse(f"`{path}` is not defined", expression.span, did_you_mean(ids.word_of(path), known))


def named_by(graph: Graph, expression: tree.Syntax, within: Sequence[str]) -> Iterator[str]:
    """Yield each line and column that the value of a setting names."""
    if path_of(expression) is None:
        for part in expression.children():
            yield from named_by(graph, part, within)
        return
    with suppress(CoclangError):  # the setting's own reader will say what is wrong
        if isinstance(found := find(graph, expression, *within), Node):
            yield found.name


def named_in(graph: Graph, shown: tree.Show | tree.Chart, filing: str = "") -> Iterator[str]:
    """Yield all that a `show` or `chart` may print. A chart of a table draws only the columns that `y` names."""
    subjects = [
        found for path in shown.subjects if (found := graph.find(path.dotted.removeprefix("top."), filing))
    ]
    groups = [one.name if isinstance(one, Group) else one.table or "" for one in subjects]
    within = [
        *groups,
        *(parent for name in groups if (parent := ids.parent_of(name)) in graph.groups),
        filing,
    ]
    settings = [item for item in shown.block if isinstance(item, tree.Line)]
    for setting in settings:
        yield from named_by(graph, setting.expression, within)
    is_narrowed = any(setting.path.dotted == "y" for setting in settings)
    for subject in subjects:
        if isinstance(subject, Group) and is_narrowed:
            yield from subject.stages[:1]
        else:
            yield subject.name
            if isinstance(subject, Group) and isinstance(shown, tree.Chart):
                yield from (node.name for _, node in graph.listing(subject.name))


def reference(graph: Graph, expression: tree.Syntax, *within: str) -> Ref:
    """Resolve the name of a line or a column."""
    found = find(graph, expression, *within)
    if isinstance(found, Group):
        what = "columns" if found.is_table else "lines"
        raise refuse(f"`{found.name}` is a whole {found.sort}", expression.span, f"name one of its {what}")
    return replace(graph.reference(found.name), span=expression.span)


def nodes_of(graph: Graph, subject: Node | Group) -> list[Node]:
    """Return a line or column alone, or the lines and columns of a group, without its keys."""
    if isinstance(subject, Node):
        return [subject]
    names = (name for word, name in subject.members.items() if word not in subject.keys)
    return [graph.nodes[name] for name in names if name in graph.nodes]


def compile_setting(graph: Graph, expression: tree.Expression) -> Formula:
    """Compile a value that is typed or named."""
    match expression:
        case tree.Number() | tree.Text() | tree.Constant():
            return Literal(expression.span, literal_value(expression))
        case tree.Operation(operator="..", operands=ends):
            return Apply(expression.span, "..", tuple(compile_setting(graph, end) for end in ends))
        case tree.Operation(operator="-", operands=(operand,)):
            return Apply(expression.span, "negate", (compile_setting(graph, operand),))
        case tree.Name(word=word) if not graph.find(word):
            hint = did_you_mean(word, graph.groups[""].members) or f'text goes in quotes: "{word}"'
            raise refuse(f"`{word}` is not defined", expression.span, hint)
    if path_of(expression) is None:
        raise refuse("a setting is typed, or is the name of a line", expression.span, NAME_IT)
    return reference(graph, expression)


# Rows


def compile_rows(
    graph: Graph, rule: tree.Expression, scope: Sequence[str], is_condition: Callable[[str], bool]
) -> tuple[list[Formula], dict[str, Formula]]:
    """Compile the setting `rows`, as the keys that it calls for or as options of the kernel's `shown`."""
    match rule:
        case tree.Call(name=tree.Name(word="first" | "last" as end), arguments=(count,)):
            return [], {end: compile_setting(graph, count.value)}
        case tree.Operation(operator="..", operands=(low, high)):
            return [], {"low": compile_setting(graph, low), "high": compile_setting(graph, high)}
        case tree.Operation(operands=(_, _)):
            hint = f"add a column to the table, `is_shown = {rule.span.text}`, and write `rows = is_shown`"
            message = "`rows` takes keys, a range of them, or the name of a column of conditions"
            raise refuse(message, rule.span, hint)
    if path_of(rule) and is_condition((named := reference(graph, rule, *scope)).name):
        return [], {"where": named}
    # An empty list calls for no rows, which is not the same as to have no rule.
    keys = [compile_setting(graph, key) for key in items_of(rule)]
    return keys or [Apply(rule.span, "list", ())], {}


def compile_sort(graph: Graph, written: tree.Expression, scope: Sequence[str]) -> tuple[Ref, bool]:
    """Compile one item of the setting `sort`: its column, and whether it descends."""
    match written:
        case tree.Call(name=tree.Name(word="descending"), arguments=(column,)):
            return reference(graph, column.value, *scope), True
    return reference(graph, written, *scope), False


def shown_rows(
    title: str,
    subjects: Sequence[Ref],
    called: Sequence[Formula],
    sort: Sequence[tuple[Ref, bool]],
    options: Mapping[str, Formula],
) -> Formula:
    """Return the formula for the places of the rows that are shown, in their order on the page."""
    span = subjects[0].span
    order = {
        "order": Apply(span, "list", tuple(column for column, _ in sort)),
        "descending": Apply(span, "list", tuple(_constant(span, is_descending) for _, is_descending in sort)),
    }
    arguments = _constant(span, title), Apply(span, "list", tuple(subjects)), *called
    return Apply(span, "shown", arguments, {**options, **(order if sort else {})})


# Totals and statistics


def in_group(column: Ref, item: Scalar, text: str) -> Formula:
    """Return the condition that a row has this item, which prints as `text`, in a column."""
    span = _worded(f"{ids.word_of(column.name)} is {text}")
    if item is None:
        return Apply(span, "is_missing", (column,))
    return Apply(span, "==", (column, _constant(span, item)))


def marked(column: Ref, marks: Iterable[bool]) -> Formula:
    """Return a condition that is fixed for each row of a column."""
    span = _worded("the row is counted")
    yes, no = _constant(span, True), _constant(span, False)
    return Apply(span, "cells", (column, *(yes if mark else no for mark in marks)))


def filtered(column: Formula, conditions: Iterable[Formula]) -> Formula:
    """Return a column on the rows where every condition holds."""
    for condition in conditions:
        column = Apply(column.span, "where", (column, condition))
    return column


def regression_statistics(
    coefficients: Ref, call: Apply, columns: int, has_weights: bool
) -> Mapping[str, Formula]:
    """Return the formulas of a regression's table. `columns` counts those of its `x`, if that is a list of them."""
    span, (y, x) = call.span, call.arguments
    errors, zero = replace(call, function="standard_errors"), _constant(span, 0.0)
    ratios = (
        Apply(span, "==", (errors, zero)),
        Literal(span, MISSING),
        Apply(span, "/", (coefficients, errors)),
    )
    present = Apply(span, "count", (x if columns else Apply(span, "list", (x,)),))
    counted = [Apply(_worded("every x has a value"), "==", (present, _constant(span, float(columns or 1))))]
    if has_weights:
        counted.append(Apply(_worded("the row has weight"), ">", (call.options["weights"], zero)))
    return {
        "errors": errors,
        "t": Apply(span, "if", ratios),
        "r_squared": replace(call, function="r_squared"),
        "observations": Apply(span, "count", (filtered(y, counted),)),
    }


def _constant(span: Span, item: Scalar) -> Literal:
    return Literal(span, Value.single(item))


def _worded(words: str) -> Span:
    """Return a span for a formula that nobody wrote. The workbook heads its working with the text."""
    return Span(Source("show", words), 0, len(words))
