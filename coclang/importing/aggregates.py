"""Excel's functions of ranges: totals, averages and other statistics."""

from collections.abc import Sequence

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.importing.formulas import (
    Call,
    Constant,
    Node,
    Ref,
    Untranslatable,
    arrays_in,
    call,
    single_cell,
    with_arrays,
)
from coclang.importing.ranges import Stretch, cell_at
from coclang.importing.terms import MISSING, Literal, Name, Term, apply, joined, literal, parts_of
from coclang.importing.translator import Translator, optional, translates
from coclang.importing.workbook import Range

_PLAIN = {
    "SUM": "sum",
    "AVERAGE": "mean",
    "MIN": "min",
    "MAX": "max",
    "MEDIAN": "median",
    "PRODUCT": "product",
}
_OF_ONE_COLUMN = {"STDEVP": "population_stdev", "VAR": "variance", "VARP": "population_variance"}
_MOST_LISTED = 400


@frozen
class Part:
    """Some of the values that a function takes whole: a column, or one value."""

    term: Term
    is_column: bool = False
    may_be_empty: bool = False


def areas_of(*nodes: Node) -> tuple[Range, ...]:
    """Return the ranges that some arrays are worked from, with the largest first."""
    areas = dict.fromkeys(array.area for node in nodes for array in arrays_in(node) if isinstance(array, Ref))
    return tuple(sorted(areas, key=lambda area: not area.is_strip))


def at_position(node: Node, first: Range | None, position: int) -> Node:
    """Return the formula of one item of an array."""

    def pick(array: Ref | Call) -> Node:
        if isinstance(array, Ref):
            return Ref.to(cell_at(array.area, first or array.area, position))
        if position >= len(array.arguments):
            raise Untranslatable("its arrays differ in size")
        return array.arguments[position]

    return with_arrays(node, pick)


def parts(translator: Translator, node: Node, kind: Kind, is_sum: bool = False) -> list[Part]:
    """Return the values of one argument, without the text and blanks that Excel skips in a range."""
    values, *conditions = node.arguments if isinstance(node, Call) and node.name == "WHERE" else (node,)
    areas = areas_of(values, *conditions)
    listed = [array for array in arrays_in(node) if isinstance(array, Call)]
    if listed and areas:
        raise Untranslatable("it pairs a range with constants in braces")
    pieces = translator.ranges.pieces(areas) if areas else range(len(listed[0].arguments) if listed else 1)
    if areas and _counts_blanks(values, conditions, is_sum):
        pieces = [*pieces, *translator.ranges.blank_positions(areas[0])]
    found = []
    for piece in pieces:
        if isinstance(piece, Stretch):
            found += _column_part(translator, values, conditions, areas, piece, kind)
        else:
            item, *tests = (
                at_position(part, areas[0] if areas else None, piece) for part in (values, *conditions)
            )
            found += _single_part(translator, item, tests, kind, is_array=bool(areas))
    return found


def _counts_blanks(values: Node, conditions: list[Node], is_sum: bool) -> bool:
    """Whether a place where the first range is blank may yet add a value, as it does to `A1:A9 + 1`."""
    if isinstance(values, Call):
        return values.name not in (("IF", "TIMES", "*", "NEGATE") if is_sum else ("IF", "TIMES"))
    match values, conditions:
        case Constant(), [Call("MEETS", (_, Constant(sign), wanted)), *_]:
            return (sign == "<>") != (wanted == Constant("")) and len(conditions) == 1
    return False


def _column_part(
    translator: Translator,
    values: Node,
    conditions: list[Node],
    areas: tuple[Range, ...],
    stretch: Stretch,
    kind: Kind,
) -> list[Part]:
    with translator.along(areas, stretch):
        if isinstance(values, Ref) and (translator.kind(values) is Kind.TEXT) != (kind is Kind.TEXT):
            return []
        term = translator.raw(values, kind)
        tests = [translator.value(condition, Kind.CONDITION) for condition in conditions]
    if isinstance(values, Constant):
        return [Part(apply("count", translator.on_rows(Name(stretch.table.keys[0]), stretch, *tests)))]
    may_be_empty = bool(tests) or not isinstance(values, Ref) or stretch.is_empty[0]
    return [Part(translator.on_rows(term, stretch, *tests), True, may_be_empty)]


def _single_part(
    translator: Translator, item: Node, tests: list[Node], kind: Kind, is_array: bool
) -> list[Part]:
    cell, model = single_cell(item), translator.model
    if cell:
        is_placed = cell in model.places or cell in model.lines
        is_skipped = translator.kind(item) in (Kind.TEXT, Kind.CONDITION) and kind is not Kind.TEXT
        if is_skipped or not (is_placed or model.stored(cell, kind) is not None):
            return []
    conditions = [translator.value(test, Kind.CONDITION) for test in tests]
    if literal(False) in conditions:
        return []
    was_in_aggregate, translator.is_in_aggregate = translator.is_in_aggregate, is_array
    term = translator.raw(item, kind)
    translator.is_in_aggregate = was_in_aggregate
    if conditions:
        return [Part(apply("if", joined("and", conditions), term, MISSING), may_be_empty=True)]
    return [Part(term, may_be_empty=is_array and isinstance(item, Call) and item.name == "IF")]


def _gathered(
    translator: Translator, arguments: Sequence[Node], kind: Kind = Kind.PLAIN, is_sum: bool = False
) -> list[Part]:
    return [part for argument in arguments for part in parts(translator, argument, kind, is_sum)]


def _of_singles(name: str, singles: list[Part], **options: Term | float) -> Term:
    """Return an aggregate of single values. They are in a list, which skips the missing, if any may be so."""
    if any(part.may_be_empty for part in singles):
        return apply(name, apply("list", *(part.term for part in singles)), **options)
    return apply("skipping", Literal(name), *(part.term for part in singles), **options)


def _combined(name: str, found: list[Part]) -> Term:
    """Return a sum, product, least or greatest, which may be taken piece by piece. Of nothing, Excel's is 0."""
    if len(found) == 1 and found[0].is_column:
        return apply("whole", apply(name, found[0].term, **({"default": 0} if found[0].may_be_empty else {})))
    singles = [
        Part(
            apply("whole", apply(name, part.term, **({"default": MISSING} if part.may_be_empty else {}))),
            False,
            part.may_be_empty,
        )
        if part.is_column
        else part
        for part in found
    ]
    return _of_singles(name, singles, default=0) if singles else literal(0.0)


def _count(found: list[Part]) -> Term:
    counts: list[Term] = [apply("whole", apply("count", part.term)) for part in found if part.is_column]
    if singles := [part.term for part in found if not part.is_column]:
        counts.append(apply("count", apply("list", *singles)))
    return joined("+", counts) if counts else literal(0.0)


def _running(translator: Translator, node: Call) -> Term | None:
    """Return a total from the first row to this one, or from this one to the last, as a running total."""
    model, table, row = translator.model, translator.viewpoint.table, translator.viewpoint.row
    ref = node.arguments[0]
    if not isinstance(ref, Ref) or len(node.arguments) > 1 or table is None or table.is_grid:
        return None
    start, end = model.places.get(ref.area.first), model.places.get(ref.area.last)
    if not start or not end or start.column is not end.column or start.table is not table:
        return None
    axis = 0 if table.step[0] else 1
    is_forward = (start.row, end.row) == (0, row) and ref.anchors[axis] and not ref.anchors[axis + 2]
    is_backward = (
        (start.row, end.row) == (row, table.size - 1) and ref.anchors[axis + 2] and not ref.anchors[axis]
    )
    if not (is_forward or is_backward) or start.column.kind is not Kind.PLAIN:
        return None
    column: Term = Name(start.column, is_own_row=True)
    if translator.ranges.has_missing(start.column):
        column = apply("coalesce", column, 0 if node.name == "SUM" else 1)
    return apply(
        "cumsum" if node.name == "SUM" else "cumprod", column, **({"reverse": True} if is_backward else {})
    )


def _grouped(translator: Translator, node: Call) -> Term | None:
    """Return a SUMIF or its like whose one criterion is equal to a cell of this row, as a lookup in a group."""
    match node.arguments:
        case (Call("WHERE", (values, Call("MEETS", (Ref() as tested, Constant("="), Ref() as wanted)))),):
            place = translator.model.places.get(wanted.area.first)
        case _:
            return None
    areas = areas_of(values, tested)
    stretches = (
        [piece for piece in translator.ranges.pieces(areas) if isinstance(piece, Stretch)] if areas else []
    )
    found = parts(translator, node.arguments[0], Kind.PLAIN)
    if (
        not (place and translator.viewpoint.table and len(stretches) == len(found) == 1)
        or stretches[0].bounds
    ):
        return None
    filtered = found[0].term if found[0].is_column else parts_of(found[0].term)[0]
    column, condition = parts_of(filtered)
    groups, key = parts_of(condition)
    if translator.kind(tested) is not translator.kind(wanted):
        return None
    if not found[0].is_column:
        return apply("lookup", apply("count", column, by=groups), key, 0)
    if node.name == "AVERAGE":
        return apply("lookup", apply("mean", column, by=groups), key)
    return apply("lookup", apply(_PLAIN[node.name], column, by=groups, default=0), key, 0)


@translates("SUM", "PRODUCT", "MIN", "MAX", takes=(1, 255))
def _total(translator: Translator, node: Call) -> Term:
    if node.name in ("SUM", "PRODUCT") and (running := _running(translator, node)):
        return running
    kind = translator.kind(node) or Kind.PLAIN
    grouped = _grouped(translator, node) if kind is Kind.PLAIN else None
    return grouped or _combined(
        _PLAIN[node.name], _gathered(translator, node.arguments, kind, node.name == "SUM")
    )


@translates("AND", "OR", takes=(1, 255))
def _connective(translator: Translator, node: Call) -> Term:
    items = [item for argument in node.arguments for (item,) in items_of(translator, argument)]
    if not items:
        raise Untranslatable("its range holds no conditions")
    return joined(node.name.lower(), [translator.value(item, Kind.CONDITION) for item in items])


@translates("SUMSQ", takes=(1, 255))
def _sum_of_squares(translator: Translator, node: Call) -> Term:
    found = _gathered(translator, node.arguments)
    return _combined(
        "sum", [Part(apply("^", part.term, 2), part.is_column, part.may_be_empty) for part in found]
    )


@translates("SUMPRODUCT", takes=(1, 30))
def _sum_of_products(translator: Translator, node: Call) -> Term:
    product = node.arguments[0]
    for factor in node.arguments[1:]:
        product = call("TIMES", product, factor)
    return _combined("sum", parts(translator, product, Kind.PLAIN, is_sum=True))


@translates("TIMES", takes=(2, 2))
def _times(translator: Translator, node: Call) -> Term:
    """Return a product within SUMPRODUCT, to which a blank or a text adds nothing."""
    return apply("*", *(translator.raw(factor, Kind.PLAIN) for factor in node.arguments))


@translates("COUNT", takes=(1, 255))
def _count_numbers(translator: Translator, node: Call) -> Term:
    kinds = [Kind.DATE if translator.kind(part) is Kind.DATE else Kind.PLAIN for part in node.arguments]
    return _count(
        [part for pair in zip(node.arguments, kinds, strict=True) for part in parts(translator, *pair)]
    )


@translates("COUNTA", "COUNTBLANK", takes=(1, 1))
def _count_cells(translator: Translator, node: Call) -> Term:
    ref = node.arguments[0]
    if not isinstance(ref, Ref):
        raise Untranslatable(f"its {node.name} is not of a range")
    kind, model = translator.kind(ref) or Kind.PLAIN, translator.model
    cells = translator.book.within(ref.area)
    remarks = sum(not model.is_calculated(cell) and model.stored(cell, kind) is None for cell in cells)
    count = _count(parts(translator, ref, kind))
    count = apply("+", count, remarks) if remarks else count
    return count if node.name == "COUNTA" else apply("-", ref.area.size, count)


def listed_values(translator: Translator, arguments: Sequence[Node]) -> list[Part]:
    """Return the values of some arguments as one column or, failing that, as single values."""
    found = _gathered(translator, arguments)
    if len(found) > 1 and any(part.is_column for part in found):
        found = _gathered(
            translator, [item for argument in arguments for (item,) in items_of(translator, argument)]
        )
    if not found:
        raise Untranslatable("its range holds no numbers")
    return found


def items_of(translator: Translator, *nodes: Node) -> list[list[Node]]:
    """Return the items of some arrays, place by place."""
    areas = areas_of(*nodes)
    listed = [len(array.arguments) for node in nodes for array in arrays_in(node) if isinstance(array, Call)]
    positions = translator.ranges.positions(areas[0]) if areas else range(max(listed, default=1))
    if len(positions) > _MOST_LISTED:
        raise Untranslatable(f"the cells of {areas[0] if areas else 'its array'} do not make a column")
    return [[at_position(node, areas[0] if areas else None, at) for node in nodes] for at in positions]


def _as_column(found: list[Part]) -> Term:
    return found[0].term if found[0].is_column else apply("list", *(part.term for part in found))


@translates("AVERAGE", "MEDIAN", "STDEV", takes=(1, 255))
def _average(translator: Translator, node: Call) -> Term:
    name = _PLAIN.get(node.name, "stdev")
    if node.name == "AVERAGE":
        if grouped := _grouped(translator, node):
            return grouped
        found = _gathered(translator, node.arguments)
        if len(found) > 1 and any(part.is_column for part in found):
            return apply("/", _combined("sum", found), _count(found))
    found = listed_values(translator, node.arguments)
    return apply("whole", apply(name, found[0].term)) if found[0].is_column else _of_singles(name, found)


@translates(*_OF_ONE_COLUMN, takes=(1, 255))
def _spread(translator: Translator, node: Call) -> Term:
    return apply(
        "whole", apply(_OF_ONE_COLUMN[node.name], _as_column(listed_values(translator, node.arguments)))
    )


@translates("GEOMEAN", takes=(1, 255))
def _geometric_mean(translator: Translator, node: Call) -> Term:
    return apply(
        "whole",
        apply("exp", apply("mean", apply("ln", _as_column(listed_values(translator, node.arguments))))),
    )


@translates("PERCENTILE", "QUARTILE", "LARGE", "SMALL", "TRIMMEAN", takes=(2, 2))
def _by_rank(translator: Translator, node: Call) -> Term:
    values, second = (
        _as_column(listed_values(translator, node.arguments[:1])),
        translator.number(node.arguments[1]),
    )
    names = {"LARGE": "largest", "SMALL": "smallest", "TRIMMEAN": "trimmed_mean"}
    share = apply("/", second, 4) if node.name == "QUARTILE" else second
    return apply("whole", apply(names.get(node.name, "percentile"), values, share))


@translates("RANK", takes=(2, 3))
def _rank(translator: Translator, node: Call) -> Term:
    name = (
        "rank_from_lowest"
        if translator.fixed_number(optional(node, 2), "the order of its RANK")
        else "rank_from_highest"
    )
    values = _as_column(listed_values(translator, node.arguments[1:2]))
    return apply("whole", apply(name, translator.number(node.arguments[0]), values))
