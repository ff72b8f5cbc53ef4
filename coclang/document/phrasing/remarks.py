"""What there is to say of a line besides its formula: its source, its reason, its rounding."""

from __future__ import annotations

from collections.abc import Iterator

from coclang.document.context import DocumentContext
from coclang.document.phrasing.expansion import calls_of, expanded
from coclang.graph.expressions import literal_value
from coclang.graph.formulas import Apply, Call, Data, Formula, Literal, Ref, Solve, With
from coclang.graph.ids import is_hidden
from coclang.graph.method_text import method_text
from coclang.graph.model import FILING, Node, Role, Sort, closure
from coclang.wording.english import tidied
from coclang.wording.formulas import OPERATORS, step_in_words
from coclang.wording.labels import Count, is_named_method
from coclang.wording.reading import goes_row_by_row
from coclang.wording.text import Phrase, listed, phrase, sentence

_MOST_NAMED = 4


def is_typed(formula: Formula) -> bool:
    """Whether it is a figure, or some figures, with nothing to work out."""
    if isinstance(formula, Apply) and formula.function in ("list", "..", "own_key", "key_of", "negate"):
        return all(map(is_typed, formula.arguments))
    return isinstance(formula, Literal | Data)


def lineage(context: DocumentContext, node: Node, anchor: str = "") -> list[Node]:
    """A node, then each that it only repeats, as far as one that is defined at some place other than `anchor`."""
    chain = [node]
    while isinstance(formula := expanded(context, chain[-1]), Ref) and chain[-1].role is not Role.JUDGMENT:
        other = context.graph.nodes[formula.name]
        if context.index.anchor(other.name) not in ("", anchor) and context.index.is_shown(other.name):
            break
        if other.sort in (Sort.ROWS, Sort.SCREEN) or context.is_prior(other.name) != context.is_prior(
            node.name
        ):
            break
        chain.append(other)
    return chain


def source_of(context: DocumentContext, chain: list[Node]) -> str:
    """The nearest one stated. A table's source is that of its data, and a schedule's that of its typed lines."""
    sources = [node.source for node in chain]
    last = chain[-1]
    if last.role is not Role.JUDGMENT and not last.is_overridden and is_typed(expanded(context, last)):
        owners = (context.graph.groups.get(node.name.rpartition(".")[0]) for node in chain)
        sources += [owner.source for owner in owners if owner]
    return tidied(next(filter(None, sources), ""))


def step_of(node: Node) -> str:
    return step_in_words(literal_value(node.round_to)) if node.round_to else ""


def is_amended(context: DocumentContext, node: Node) -> bool:
    """Whether an `override` changed it in a filing that extends another, and not as part of a new definition."""
    source = node.span.source
    owner = context.graph.groups.get(node.name.partition("/")[0].rpartition(".")[0])
    is_new = (
        owner is not None
        and bool(owner.name)
        and owner.span.source is source
        and not source.line(node.span.line).lstrip().startswith("override " + owner.name)
    )
    return node.is_overridden and source in context.graph.amending and not is_new


def _original(context: DocumentContext) -> str:
    """What to call the filing that this one extends. One with a new effective date amends nothing."""
    effective = context.graph.nodes.get(f"{FILING}.effective")
    return context.labels.original() or "the original filing" * (not (effective and effective.is_overridden))


def reasons(context: DocumentContext, node: Node) -> Iterator[Phrase]:
    because = context.labels.continued(node.because or "")
    if node.span.source.name == "--set":
        yield sentence("set on the command line, in place of what the filing says")
    elif is_amended(context, node) and (original := _original(context)):
        yield sentence(f"changed from {original}", f": {because}" * bool(because))
    elif because and not in_library_words(context, node):
        yield sentence(f"selected: {because}" if node.role is Role.JUDGMENT else tidied(node.because or ""))


def in_library_words(context: DocumentContext, node: Node) -> str:
    """The library's own account of one of its lines, where the formula is more plumbing than arithmetic."""
    if not node.because or not node.span.source.is_library or is_arithmetic(expanded(context, node)):
        return ""
    return context.labels.continued(node.because).rstrip(".")


def is_arithmetic(formula: Formula) -> bool:
    """Lines and numbers, with at least one sign between them."""
    functions = [
        part.function if isinstance(part, Apply) else ""
        for part in formula.walk()
        if not isinstance(part, Ref | Literal)
    ]
    return bool(functions) and {*OPERATORS, "^", "negate", "round"}.issuperset(functions)


def rounding_note(step: str) -> Phrase:
    return sentence(f"rounded to the nearest {step}, and carried forward as rounded")


def workings(context: DocumentContext, node: Node) -> Iterator[Phrase]:
    """The methods that it calls, if they have names of their own, and what becomes of rounding."""
    calls = [] if node.span.source.is_library else calls_of(context, node)
    parts = expanded(context, node).walk() if calls else ()
    named = {context.graph.invocations[part.invocation].method for part in parts if isinstance(part, Call)}
    for method in {call.method.name.word: call.method for call in calls}.values():
        label, reference = tidied(method.label or ""), tidied(method_text(method).reference).rstrip(".")
        if method in named:
            yield from [sentence("reference: ", reference)] * bool(reference)
        elif label and (reference or is_named_method(label)):
            yield sentence("method: ", context.labels.lowered(label), f" ({reference})" * bool(reference))
    if suspended := suspended_rounding(context, node):
        names = list(dict.fromkeys(map(context.labels.running, suspended)))
        what = listed(names) if len(names) <= _MOST_NAMED else phrase("the lines that depend on it")
        yield sentence("while this is solved for, the rounding of ", what, " is suspended")
    if before := _rows_before_screens(context, node):
        yield sentence(f"worked before the later screens, when there were {before}")
    if node.round_to:
        yield rounding_note(step_of(node))


def _rows_before_screens(context: DocumentContext, node: Node) -> Count | None:
    """For a column of a sample that draws on other rows than its own, some of which were then left out."""
    if node.table is None or node.home in (None, context.graph.groups[node.table].stages[-1]):
        return None
    parts = (part for part in expanded(context, node).walk() if isinstance(part, Apply))
    if all(
        goes_row_by_row(part) or part.function in ("lookup", "pick", "cells", "own_key") for part in parts
    ):
        return None
    then, now = (context.get(name) for name in (node.home or "", context.graph.groups[node.table].stages[-1]))
    if then is None or now is None or len(then.positions) == len(now.positions):
        return None
    return context.labels.count(len(then.positions), node.table)


def suspended_rounding(context: DocumentContext, node: Node) -> list[str]:
    """The nodes whose rounding depends on the unknown of a `solve` in this one's formula."""
    graph = context.graph
    own = closure([node.name], lambda name: filter(is_hidden, graph.nodes[name].inputs))
    parts = [part for name in own for part in graph.nodes[name].formula.walk()]
    solves = [part for part in parts if isinstance(part, Solve)]
    if not solves:
        return []
    moved = graph.downstream(solve.unknown for solve in solves)
    supposed = (part.replacements.items() for part in parts if isinstance(part, With))
    targets = [target for pairs in supposed for target, new in pairs if not moved.isdisjoint(new.inputs)]
    varying = (graph.downstream(targets) | (moved & own)) - {*targets, node.name}
    sides = [name for solve in solves for name in solve.left.inputs | solve.right.inputs]
    needed = closure(sides, lambda name: () if name in targets else graph.nodes[name].inputs)
    rounded = (
        name
        for name in varying & needed
        if graph.nodes[name].round_to or _rounds_in(graph.nodes[name].formula, varying | set(targets))
    )
    found = sorted(rounded, key=lambda name: (graph.nodes[name].span.start, name))
    return found or [node.name] * any(
        _rounds_in(side, moved) for solve in solves for side in (solve.left, solve.right)
    )


def _rounds_in(formula: Formula, varying: frozenset[str]) -> bool:
    return any(
        isinstance(part, Apply) and part.function == "round" and not varying.isdisjoint(part.inputs)
        for part in formula.walk()
    )
