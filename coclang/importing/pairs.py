"""Excel's functions of ranges that go together: regressions, and cash flows with their times."""

from collections.abc import Callable, Sequence

from coclang.base.kinds import Kind
from coclang.importing.aggregates import areas_of, at_position, items_of, listed_values
from coclang.importing.formulas import (
    Call,
    Node,
    call,
    single_cell,
)
from coclang.importing.ranges import Stretch
from coclang.importing.terms import Term, apply
from coclang.importing.translator import Translator, translates

_OF_PAIRS = {
    "SLOPE": "slope",
    "INTERCEPT": "intercept",
    "RSQ": "r_squared",
    "CORREL": "correlation",
    "COVAR": "population_covariance",
    "COVARIANCE.S": "covariance",
}


def _paired(translator: Translator, nodes: Sequence[Node], kinds: Sequence[Kind]) -> list[Term]:
    """Return some arrays as columns of one table or, failing that, as lists."""
    areas = areas_of(*nodes)
    pieces = [
        piece
        for piece in (translator.ranges.pieces(areas) if areas else ())
        if isinstance(piece, Stretch)
        or translator.kind(at_position(nodes[0], areas[0], piece)) is not Kind.TEXT
    ]
    if len(pieces) == 1 and isinstance(stretch := pieces[0], Stretch):
        with translator.along(areas, stretch):
            return [
                translator.on_rows(translator.raw(*pair), stretch) for pair in zip(nodes, kinds, strict=True)
            ]
    items = items_of(translator, *nodes)
    return [apply("list", *(translator.raw(row[at], kind) for row in items)) for at, kind in enumerate(kinds)]


@translates(*_OF_PAIRS, takes=(2, 2))
def _of_pairs(translator: Translator, node: Call) -> Term:
    return apply("whole", apply(_OF_PAIRS[node.name], *_paired(translator, node.arguments, [Kind.PLAIN] * 2)))


@translates("FORECAST", takes=(3, 3))
def _forecast(translator: Translator, node: Call) -> Term:
    at, *known = node.arguments
    return translator.number(call("+", call("INTERCEPT", *known), call("*", call("SLOPE", *known), at)))


def _timed(
    translator: Translator, flows: Sequence[Node], first: int, work: Callable[[Term, Term], Term]
) -> Term:
    """Work on cash flows a period apart. Excel gives a blank cell or a text no period."""
    model = translator.model
    found = listed_values(translator, flows)
    if found[0].is_column:
        column = found[0].term
        cells = [cell for area in areas_of(*flows) for cell in area.cells() if cell in model.places]
        if any(
            cell not in translator.book.cells or isinstance(translator.book.value(cell), str)
            for cell in cells
        ):
            column = apply("with_values", column)
        times = apply("position", column)
        return apply("whole", work(column, times if first else apply("-", times, 1)))
    cells_only = [
        item for flow in flows for (item,) in items_of(translator, flow) if _is_flow(translator, item)
    ]
    values = apply("list", *map(translator.number, cells_only))
    return apply("whole", work(values, apply("list", *range(first, first + len(cells_only)))))


def _is_flow(translator: Translator, item: Node) -> bool:
    cell = single_cell(item)
    return cell is None or (
        cell in translator.book.cells and not isinstance(translator.book.value(cell), str)
    )


@translates("NPV", takes=(2, 255))
def _present_value(translator: Translator, node: Call) -> Term:
    rate = translator.number(node.arguments[0])
    return _timed(translator, node.arguments[1:], 1, lambda flows, times: apply("npv", rate, flows, times))


@translates("IRR", takes=(1, 2))
def _rate_of_return(translator: Translator, node: Call) -> Term:
    return _timed(translator, node.arguments[:1], 0, lambda flows, times: apply("irr", flows, times))


@translates("XNPV", "XIRR", takes=(2, 3))
def _of_dated_flows(translator: Translator, node: Call) -> Term:
    rate = [translator.number(node.arguments[0])] if node.name == "XNPV" else []
    flows, dates = _paired(translator, node.arguments[len(rate) : len(rate) + 2], [Kind.PLAIN, Kind.DATE])
    times = apply("/", apply("-", dates, apply("first", dates)), 365)
    return apply("whole", apply(node.name[1:].lower(), *rate, flows, times))
