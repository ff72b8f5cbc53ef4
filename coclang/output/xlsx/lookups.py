"""Finding a value by its key, or between keys."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coclang.base.kinds import Kind
from coclang.base.rounding import TOLERANCE
from coclang.kernel.lookups import lookup
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.expressions import Expr, bracketed, chosen, filled, infix
from coclang.output.xlsx.operators import as_number, noise_places
from coclang.output.xlsx.ranges import Axis, Content, Term

# `MATCH` takes these for wildcards, and nothing longer.
_PLAIN_TEXT = re.compile(r"[^*?~]{1,255}")

_IS_CLOSE = f"ABS({{0}}-{{1}})<={10 * TOLERANCE:G}*ABS({{1}})"


def places(builder: FormulaBuilder, axis: Axis, sought: Sequence[Term], may_be_unknown: bool) -> Term:
    """Return where each key stands in the ranges of an axis. An unknown one gives #N/A, or "none" if stored.

    If a key may rightly be unknown, one that differs only in case must not be found in its place.
    """
    keys, sought = builder.keys(axis), builder.aligned(sought)
    numbers = lookup(
        builder.call,
        builder.numbered(axis).value,
        *[term.value for term in sought],
        default=Value.single(None),
    )
    value = replace(numbers, faults=None)
    ranges = [builder.range(key.unmasked) for key in keys]
    sought = [
        _cleared(builder, term) if key.is_whole else term for key, term in zip(keys, sought, strict=True)
    ]
    needs_case = may_be_unknown and sought[0].value.kind is Kind.TEXT
    if len(keys) == 1 and _can_match(keys[0], sought[0]) and not needs_case:
        return replace(builder.filled(value, "MATCH({},{},0)", sought[0], ranges[0]), counts=axis)
    tests = [_test(key, term) for key, term in zip(keys, sought, strict=True)]

    def write(*cells: Expr) -> Expr:
        pairs = zip(tests, cells[: len(keys)], cells[len(keys) :], strict=True)
        parts = [filled(test, key_range, bracketed(key)) for test, key, key_range in pairs]
        product = "({})*1" if len(parts) == 1 else "*".join(["({})"] * len(parts))
        return filled(f"MATCH(1,{product},0)", *parts)

    found = builder.mapped(value, write, *map(builder.simple, sought), *ranges)
    label = f"Place in {axis.rows.name}: {', '.join(term.label for term in sought)}"
    return _stored_places(builder, replace(found, counts=axis), label, Content.ARRAYS)


def _cleared(builder: FormulaBuilder, sought: Term) -> Term:
    """Return a number without its noise: 7% * 100 is not quite 7, and `MATCH` would not find it."""
    if sought.is_typed or not sought.value.kind.is_number:
        return sought
    cleared = builder.for_terms(sought).filled(sought.value, f"ROUND({{}},{noise_places(sought)})", sought)
    return replace(cleared, label=sought.label)


def _stored_places(
    builder: FormulaBuilder, place: Term, label: str, content: Content = Content.FORMULAS
) -> Term:
    """Store places with "none" for an unknown key, which may be allowed for and so must not show as an error."""
    if place.area:
        return place
    lenient = builder.filled(place.value, '_xlfn.IFNA({},"none")', place)
    return builder.store(replace(lenient, counts=place.counts), label, content)


def _can_match(keys: Term, sought: Term) -> bool:
    """Whether a plain `MATCH`, which ignores case and forgives no noise, finds what the kernel does."""
    are_text = [term.value.kind is Kind.TEXT for term in (keys, sought)]
    if not any(are_text):
        return keys.is_whole or (keys.is_constant and sought.is_constant)
    if not all(are_text):
        return False
    texts = {*keys.texts, *sought.texts}
    return len({text.casefold() for text in texts}) == len(texts) and all(map(_PLAIN_TEXT.fullmatch, texts))


def _test(keys: Term, sought: Term) -> str:
    """Return a template for a range of keys and then the key sought."""
    match keys.value.kind is Kind.TEXT, sought.value.kind is Kind.TEXT:
        case True, True:
            return "EXACT({0},{1})"
        case True, False:
            return as_number(keys, "{0}") + "={1}"
        case False, True:
            return "{0}=" + as_number(sought, "{1}")
    if keys.is_whole:
        return "{0}={1}"
    return _IS_CLOSE


def taken(builder: FormulaBuilder, value: Value, column: Term, place: Term) -> Term:
    """Return a column's cell at each place in its range."""
    may_miss = column.may_miss

    def write(position: Expr, cells: Expr) -> Expr:
        text = f"INDEX({cells.text},{position.text})"
        return Expr(text, gaps=(f'{text}=""',) if may_miss else ()).lacking(position.gaps)

    return builder.mapped(value, write, place, builder.range(column), is_noisy=column.is_noisy)


@translates("lookup")
def _lookup(
    builder: FormulaBuilder, value: Value, column: Term, *sought: Term, default: Term | None = None
) -> Term:
    axis = column.column_axis
    place = places(builder, axis, sought, may_be_unknown=default is not None)
    label = f"Place in {axis.rows.name}: {', '.join(term.label for term in sought)}"
    if column.mask:
        place = _stored_places(builder, place, label)
        rows = np.nan_to_num(place.value.cells, nan=1).astype(np.int64) - 1
        is_kept = np.take_along_axis(column.value.kept, rows, axis=1) if len(axis) else False
        kept = replace(place.value, cells=np.where(is_kept, place.value.cells, np.nan))
        template = 'IF({0}="none","none",IF(INDEX({1},{0})=1,{0},"none"))'
        place = builder.filled(kept, template, place, column.mask.range())
        place = builder.store(replace(place, counts=axis), f"{label}, if that row is present")
    elif default is not None and column.may_miss:
        place = _stored_places(builder, place, label)
    found = taken(builder, value, column, place)
    if default is None:
        return found

    def write(position: Expr, cell: Expr, other: Expr) -> Expr:
        unknown = filled('{}="none"' if position.is_reference else "ISNA({})", position)
        return chosen(unknown, other, cell if column.may_miss else Expr(cell.text))

    default = builder.onto(found, default)
    return builder.mapped(value, write, place, found, default, is_noisy=column.is_noisy or default.is_noisy)


@translates("one_of")
def _one_of(builder: FormulaBuilder, value: Value, sought: Term, choices: Term) -> Term:
    test = "EXACT({0},{1})"
    if sought.value.kind is Kind.CONDITION:
        test = 'IF({0}="",FALSE,{0}={1})'
    elif sought.value.kind is not Kind.TEXT:
        test = f'IF({{0}}="",FALSE,{_IS_CLOSE})'
        sought = _cleared(builder, sought) if choices.is_whole else sought
    found = builder.filled(value, f"OR({test})", builder.store(choices).range(), builder.simple(sought))
    return builder.store(found, f"Is one of {choices.label}", Content.ARRAYS)


def _curve(builder: FormulaBuilder, xs: Term, ys: Term) -> tuple[Term, Term]:
    """Return the points that have both values, in rising order. Any rows to spare are empty."""
    xs, ys = builder.aligned([xs, ys])
    if ys.may_miss:
        xs = replace(
            builder.apply("if", builder.apply("is_missing", ys), builder.constant(None), xs), label=xs.label
        )
    xs = builder.store(xs)
    count = len(xs.column_axis)
    axis = builder.state.axes.setdefault(("points", count), Axis(Rows.for_list(count)))
    points = builder.call.uniform(xs.value.visible)
    order = np.argsort(points, kind="stable")
    is_spare = np.isnan(points[order])
    sorted_x, sorted_y = [
        Value(
            np.where(is_spare, np.nan, term.value.cells[:, order]),
            term.value.kind,
            axis.rows,
            format=term.value.format,
        )
        for term in (xs, ys)
    ]
    is_full = not xs.may_miss and xs.mask is None

    def ranked(rank: Expr, x_range: Expr) -> Expr:
        cell = filled("SMALL({},{})", x_range, rank)
        return cell if is_full else cell.lacking([f"COUNT({x_range.text})<{rank.text}"])

    rising = builder.store(
        builder.mapped(sorted_x, ranked, builder.numbered(axis), xs.range()), f"Rising: {xs.label}"
    )
    following = taken(
        builder,
        sorted_y,
        builder.store(ys).gapless,
        builder.filled(sorted_x, "MATCH({},{},0)", rising, xs.range()),
    )
    return rising, builder.store(following, f"In that order: {ys.label}")


def _below(builder: FormulaBuilder, at: Term, xs: Term) -> Term:
    """Return the place of the last point at or below each value."""
    count = (at.value.cells[..., np.newaxis] + 10.0 ** -noise_places(at, xs) >= xs.value.cells[:1]).sum(
        axis=-1
    )
    value = replace(at.value, cells=count + 0 * at.value.cells, kind=Kind.PLAIN, format="0")
    nudge = "" if at.is_whole and xs.is_whole and not at.is_noisy else f"+1E-{noise_places(at, xs)}"
    return builder.filled(value, f"MATCH({{}}{nudge},{{}},1)", at, xs.range())


@translates("band")
def _band(builder: FormulaBuilder, value: Value, at: Term, starts: Term, values: Term) -> Term:
    xs, ys = _curve(builder, starts, values)
    return taken(builder, value, ys.gapless, _below(builder, at, xs))


@translates("interpolate")
def _interpolate(builder: FormulaBuilder, value: Value, at: Term, xs: Term, ys: Term) -> Term:
    at = builder.simple(at)
    xs, ys = _curve(builder, xs, ys)
    place = builder.store(_below(builder, at, xs), f"Point at or below {at.label}")
    slack = f"1E-{noise_places(at, xs)}"

    def write(cell: Expr, point: Expr, x_range: Expr, y_range: Expr) -> Expr:
        x, y, next_x, next_y = [
            filled(f"INDEX({{}},{{}}{step})", points, point)
            for step in ("", "+1")
            for points in (x_range, y_range)
        ]
        past = infix(cell, "-", x)
        between = infix(y, "+", infix(infix(infix(next_y, "-", y), "*", past), "/", infix(next_x, "-", x)))
        return filled(f"IF({{}}<={slack},{{}},{{}})", past, y, between)

    return builder.mapped(value, write, at, place, xs.range(), ys.range(), is_noisy=True)
