"""VLOOKUP, INDEX, MATCH and their like."""

from coclang.base.kinds import Kind
from coclang.importing.aggregates import areas_of, at_position
from coclang.importing.formulas import Call, Constant, Node, Ref, Untranslatable, call, single_cell
from coclang.importing.model import Role
from coclang.importing.operators import same_case
from coclang.importing.ranges import Piece, Stretch
from coclang.importing.terms import MISSING, Name, Term, apply, plus
from coclang.importing.translator import Translator, optional, translates
from coclang.importing.workbook import Range

_MOST_CASES = 60


@translates("FIND ROW", takes=(4, 4), chooses=True)
def _find_row(translator: Translator, node: Call, kind: Kind) -> Term:
    sought, keys, results, mode = node.arguments
    if cell := _settled(translator, sought, keys, results):
        return translator.value(cell, kind)
    key_kind = translator.kind(keys) or Kind.PLAIN
    is_exact = mode == Constant(True) or key_kind is Kind.TEXT
    if key_kind is Kind.TEXT and mode != Constant(True):
        _refuse_near_match(translator, sought, keys)
    areas = areas_of(keys, results)
    pieces = _without_headers(translator, keys, areas, key_kind)
    if len(pieces) == 1 and isinstance(pieces[0], Stretch):
        return _in_stretch(translator, node, areas, pieces[0], kind, is_exact)
    if len(pieces) > _MOST_CASES or (not is_exact and not all(isinstance(piece, int) for piece in pieces)):
        raise Untranslatable("the keys of its lookup do not make a column")
    found: Term = MISSING
    for piece in reversed(pieces) if is_exact else pieces:
        if isinstance(piece, Stretch):
            term = _in_stretch(translator, node, areas, piece, kind, is_exact, MISSING)
            found = term if found == MISSING else apply("coalesce", term, found)
        else:
            key, result = (at_position(part, areas[0] if areas else None, piece) for part in (keys, results))
            test = translator.value(call("=" if is_exact else ">=", sought, key), Kind.CONDITION)
            found = apply("if", test, translator.value(result, kind), found)
    return apply("by case", found)


def _without_headers(translator: Translator, keys: Node, areas: tuple[Range, ...], kind: Kind) -> list[Piece]:
    """Return the pieces of a lookup's ranges, without the cells that only head its table."""
    if isinstance(keys, Call) and keys.name == "ARRAY":
        return list(range(len(keys.arguments)))
    if not areas:
        return [0]
    pieces = translator.ranges.pieces(areas)
    starts = [piece.start for piece in pieces if isinstance(piece, Stretch)]

    def is_header(position: int) -> bool:
        key = at_position(keys, areas[0], position)
        cell = single_cell(key)
        if cell and cell not in translator.book.cells:
            return True
        is_text = translator.kind(key) is Kind.TEXT
        is_above = bool(starts) and position < starts[0] and cell not in translator.model.places
        return (is_text != (kind is Kind.TEXT)) or (
            is_text and is_above and _is_text_beside(translator, areas, position)
        )

    return [piece for piece in pieces if isinstance(piece, Stretch) or not is_header(piece)]


def _is_text_beside(translator: Translator, areas: tuple[Range, ...], position: int) -> bool:
    result = at_position(Ref(areas[-1]), areas[0], position)
    return translator.kind(result) in (Kind.TEXT, None)


def _settled(translator: Translator, sought: Node, keys: Node, results: Node) -> Node | None:
    """Return the one cell that a lookup of a heading among headings reads, unless the results are a column by them."""
    if not isinstance(keys, Ref) or not isinstance(results, Ref):
        return None
    pieces = translator.ranges.pieces(areas_of(keys, results)) if keys.area.size > 1 else []
    if sum(isinstance(piece, Stretch) for piece in pieces) == 1 and len(pieces) <= 3:
        return None
    position = translator.model.calculation.headings.fixed(call("MATCH", sought, keys), translator.cell)
    return at_position(results, keys.area, int(position) - 1) if isinstance(position, float) else None


def _refuse_near_match(translator: Translator, sought: Node, keys: Node) -> None:
    """Refuse an approximate lookup of a text that is not among the keys, whose result rests on Excel's alphabet."""
    cell = single_cell(sought)
    text = translator.book.value(cell) if cell else None
    if isinstance(text, str) and text.lower() not in translator.ranges.texts(keys):
        raise Untranslatable("it takes the nearest text in alphabetical order, since none matches")


def _in_stretch(
    translator: Translator,
    node: Call,
    areas: tuple[Range, ...],
    stretch: Stretch,
    kind: Kind,
    is_exact: bool,
    *default: Term,
) -> Term:
    sought, keys, results, _ = node.arguments
    key_kind, result_kind = translator.kind(keys) or Kind.PLAIN, translator.kind(results) or kind
    is_code = Kind.TEXT in (key_kind, translator.kind(sought))  # a number finds the code that it equals
    wanted = translator.value(sought, (translator.kind(sought) or key_kind) if is_code else key_kind)
    with translator.along(areas, stretch):
        key_column, column = translator.raw(keys, key_kind), translator.value(results, result_kind)
    if not is_exact:
        term = apply("band", wanted, *(translator.on_rows(part, stretch) for part in (key_column, column)))
        return translator.converted(term, result_kind, kind)
    wanted, key_column = same_case(translator, (sought, keys), [wanted, key_column])
    column = translator.on_rows(column, stretch)
    is_key = isinstance(key_column, Name) and key_column.definition.role is Role.KEY
    if not is_key or stretch.table.is_grid:
        column = apply("first", column, by=key_column, default=MISSING)
    term = apply("lookup", column, wanted, *default)
    if translator.ranges.has_gaps(results):
        term = apply("may be gap", term)
    return translator.converted(apply("whole rows", term) if stretch.bounds else term, result_kind, kind)


def _one_stretch(translator: Translator, ref: Node, kind: Kind) -> tuple[tuple[Range, ...], Stretch | None]:
    areas = areas_of(ref)
    pieces = _without_headers(translator, ref, areas, kind)
    first = pieces[0] if len(pieces) == 1 else None
    return areas, first if isinstance(first, Stretch) else None


def _positions(translator: Translator, stretch: Stretch) -> Term:
    """Return the position in its range of each row of a stretch."""
    return plus(apply("position", translator.on_rows(Name(stretch.table.keys[0]), stretch)), stretch.start)


@translates("INDEX", takes=(2, 2), chooses=True)
def _index(translator: Translator, node: Call, kind: Kind) -> Term:
    ref, position = node.arguments
    if not isinstance(ref, Ref) or not ref.area.is_strip:
        raise Untranslatable("it looks in a range that is itself calculated")
    have = translator.kind(ref) or kind
    areas, stretch = _one_stretch(translator, ref, have)
    if stretch is None:
        if ref.area.size > _MOST_CASES:
            raise Untranslatable(f"the cells of {ref.area} do not make a column")
        return translator.value(call("CHOOSE", position, *map(Ref.to, ref.area.cells())), kind)
    with translator.along(areas, stretch):
        column = translator.on_rows(translator.value(ref, have), stretch)
    by_position = apply("first", column, by=_positions(translator, stretch), default=MISSING)
    return translator.converted(
        apply("whole rows", apply("lookup", by_position, translator.number(position))), have, kind
    )


@translates("MATCH", takes=(2, 3))
def _match(translator: Translator, node: Call) -> Term:
    sought, keys = node.arguments[:2]
    mode = translator.fixed_number(optional(node, 2, 1.0), "how its MATCH searches")
    kind = translator.kind(keys) or Kind.PLAIN
    if not isinstance(keys, Ref) or mode < 0 or (mode and kind is Kind.TEXT):
        raise Untranslatable("its MATCH searches in a way that coclang does not")
    areas, stretch = _one_stretch(translator, keys, kind)
    if stretch is None:
        if keys.area.size > _MOST_CASES:
            raise Untranslatable("the keys of its lookup do not make a column")
        items = call("ARRAY", *map(Ref.to, keys.area.cells()))
        return translator.number(
            call("FIND ROW", sought, items, call("ARRAY", *range(1, keys.area.size + 1)), not mode)
        )
    with translator.along(areas, stretch):
        column = translator.raw(keys, kind)
    wanted, column = same_case(translator, (sought, keys), [translator.value(sought, kind), column])
    positions = _positions(translator, stretch)
    if mode:
        return apply("whole rows", apply("band", wanted, translator.on_rows(column, stretch), positions))
    return apply("whole rows", apply("lookup", apply("first", positions, by=column), wanted))
