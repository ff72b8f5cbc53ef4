"""Aggregates. Excel's skip empty cells and text, as the kernel's skip the missing."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, ones, translates
from coclang.output.xlsx.cases import CaseLanes, for_each_row
from coclang.output.xlsx.expressions import UNAVAILABLE, Expr, chosen, filled, gaps_of
from coclang.output.xlsx.grouping import Grouping, grouping
from coclang.output.xlsx.ranges import NO_VALUE, Content, Term, first_column
from coclang.reading.expressions import Precedence

_MOST_ARGUMENTS = 30


class _WhenEmpty(Enum):
    """What Excel's function gives when it has nothing to work on."""

    ERROR = auto()
    ZERO = auto()
    FALSE_ZERO = auto()  # which must not pass for a result


@frozen
class _Form:
    template: str  # `{x}` is the values, `{n}` their count, and `{0}` a setting
    when_empty: _WhenEmpty
    is_exact: bool = False  # it adds no binary noise
    fewest: str = "1"  # values that it needs, as a template of the settings
    takes_factors: bool = False  # in place of rates


_FORMS = {
    "sum": _Form("SUM({x})", _WhenEmpty.ZERO),
    "product": _Form("PRODUCT({x})", _WhenEmpty.FALSE_ZERO),
    "mean": _Form("AVERAGE({x})", _WhenEmpty.ERROR),
    "geomean": _Form("(GEOMEAN({x})-1)", _WhenEmpty.ERROR, takes_factors=True),
    "median": _Form("MEDIAN({x})", _WhenEmpty.ERROR),
    "min": _Form("MIN({x})", _WhenEmpty.FALSE_ZERO, is_exact=True),
    "max": _Form("MAX({x})", _WhenEmpty.FALSE_ZERO, is_exact=True),
    "midpoint": _Form("AVERAGE(MIN({x}),MAX({x}))", _WhenEmpty.FALSE_ZERO),
    "stdev": _Form("STDEV({x})", _WhenEmpty.ERROR, fewest="2"),
    "count": _Form("{n}", _WhenEmpty.ZERO, is_exact=True, fewest="0"),
}
_PERCENTILE = _Form("PERCENTILE({x},{0})", _WhenEmpty.ERROR)
# It drops the whole part of half the share times the count from each end.
_TRIMMED = _Form("TRIMMEAN({x},(2*{0}+0.5)/{n})", _WhenEmpty.ERROR, fewest="2*{0}+1")
_CONDITIONAL = {"SUM({x})": "SUMIF", "AVERAGE({x})": "AVERAGEIF"}


@frozen
class Population:
    """The cells that an aggregate counts: all of a column's, or those whose `tags` equal a `tag`."""

    builder: FormulaBuilder
    column: Term
    tags: Term | None = None
    tag: Term | None = None
    present: Term | None = None  # the groups that have any rows

    def reduced(self, value: Value, template: str, *settings: Term) -> Term:
        builder = self.builder
        if self.tags is None or self.tag is None:
            is_text = self.column.value.kind is Kind.TEXT and self.column.cells.size
            count = "ROWS({x})" if is_text else "COUNT({x})"
            text = template.replace("{n}", count).replace("{x}", f"{{{len(settings)}}}")
            return builder.filled(value, text, *settings, self.column.range())
        tag, tags, cells = [f"{{{len(settings) + place}}}" for place in range(3)]
        text = template.replace("{n}", f"COUNTIF({tags},{tag})").replace("{x}", f"IF({tags}={tag},{cells})")
        if template in _CONDITIONAL:
            text = f"{_CONDITIONAL[template]}({tags},{tag},{cells})"
        ranges = [self.tags.range(), *([builder.range(self.column)] if "{x}" in template else [])]
        return replace(builder.filled(value, text, *settings, self.tag, *ranges), mask=self.present)


def population_of(builder: FormulaBuilder, column: Term, by: Term | None, every_group: bool) -> Population:
    if by is not None:
        return _by_group(builder, column, grouping(builder, by), every_group)
    is_text = column.value.kind is Kind.TEXT
    if (column.is_as_stored or not column.area or column.mask is None) and not is_text:
        return Population(builder, builder.store(column))
    counted = builder.given(column)
    if counted.mask is None:
        return Population(builder, builder.store(column))
    return Population(builder, column, counted.mask, builder.constant(1.0))


def group_tags(builder: FormulaBuilder, column: Term, groups: Grouping) -> Term:
    """Return the code of each row's group, in an area that is empty for the rows that are not present."""
    codes = groups.codes.gapless
    return builder.store(builder.onto(column, codes), f"Group of each {column.label}")


def _by_group(builder: FormulaBuilder, column: Term, groups: Grouping, every_group: bool) -> Population:
    column = builder.simple(column)
    tags = group_tags(builder, builder.given(column), groups)
    everyone = Population(builder, column, tags, groups.group_codes)
    if every_group or (column.mask is None and column.axis is groups.codes.axis):
        return everyone
    rows = group_tags(builder, column, groups)
    occupied = (rows.value.visible[..., np.newaxis] == groups.group_codes.value.cells[0]).any(axis=1)
    marks = builder.filled(
        ones(occupied, groups.axis.rows), "MIN(COUNTIF({1},{0}),1)", groups.group_codes, rows.range()
    )
    return replace(everyone, present=builder.store(marks, "1 for a group that has rows"))


def or_default(
    population: Population, result: Term, default: Term, fewest: str = "1", *settings: Term
) -> Term:
    """Put `default` where there are too few values. `fewest` is a template of the settings."""
    builder = population.builder
    is_few = population.reduced(result.value, f"{{n}}<{fewest}", *settings)
    return builder.mapped(
        result.value,
        lambda cell, few, other: chosen(few, other, cell),
        result,
        is_few,
        builder.onto(result, default),
        is_noisy=result.is_noisy or default.is_noisy,
    )


@translates(*_FORMS)
def _aggregate(builder: FormulaBuilder, value: Value, *values: Term, **options: Term) -> Term:
    is_listed = len(values) == 1 and bool(values[0].items) and "by" not in options
    items = values[0].items if is_listed else values
    if builder.call.name == "count":
        items = tuple(_as_number(builder, item) for item in items)
    if len(items) == 1 and items[0].axis is not None and not values[0].value.columns:
        return _down(builder, value, items[0], **options)
    is_plain = options.keys() <= {"default"} and not any(item.value.kind is Kind.TEXT for item in items)
    if is_plain and len(items) <= _MOST_ARGUMENTS and not _FORMS[builder.call.name].takes_factors:
        return _across(builder, value, items, len(values) > 1, options.get("default"))
    if is_listed and not values[0].value.columns:
        return _down(builder, value, values[0], **options)
    return _across_lists(builder, value, items, len(values) > 1, (), options)


def _as_number(builder: FormulaBuilder, term: Term) -> Term:
    """Return a condition as 1 or 0, since Excel's COUNT passes over TRUE and FALSE in cells."""
    if term.value.kind is not Kind.CONDITION:
        return term
    return builder.apply("if", term, builder.constant(1.0), builder.constant(0.0))


@translates("percentile")
def _percentile(builder: FormulaBuilder, value: Value, values: Term, share: Term, **options: Term) -> Term:
    if values.axis is None:
        return _across_lists(builder, value, values.items or [values], False, (share,), options)
    population = population_of(builder, values, options.get("by"), "default" in options)
    return _finished(population, value, _PERCENTILE, options.get("default"), share)


def _finished(
    population: Population, value: Value, form: _Form, default: Term | None, *settings: Term
) -> Term:
    builder, column, template = population.builder, population.column, form.template
    result = population.reduced(value, template, *settings)
    result = replace(result, is_noisy=column.is_noisy or not form.is_exact)
    if default is None and form.when_empty is _WhenEmpty.FALSE_ZERO and (column.may_miss or column.mask):
        default = NO_VALUE
    is_zero = default and default.is_constant and not default.value.cells.any()
    if default is not None and not (is_zero and form.when_empty is _WhenEmpty.ZERO):
        result = or_default(population, result, default, form.fewest, *settings)
    if population.tags and "{x}" in template and template not in _CONDITIONAL:
        return builder.store(result, f"{builder.call.name} of {column.label}", Content.ARRAYS)
    return result


def _down(
    builder: FormulaBuilder,
    value: Value,
    column: Term,
    by: Term | None = None,
    default: Term | None = None,
    weights: Term | None = None,
    trim: Term | None = None,
) -> Term:
    form = _FORMS[builder.call.name]
    if form.takes_factors:
        column = replace(builder.apply("+", builder.constant(1.0), column), label=f"1 + {column.label}")
    if weights is not None:
        return _weighted(builder, value, column, by, default, weights, trim)
    population = population_of(builder, column, by, default is not None or form.fewest == "0")
    if form.fewest == "0":
        form = replace(form, fewest="1")  # a count of nothing is 0, and yet takes the default
    if trim is None:
        return _finished(population, value, form, default)
    return _finished(population, value, _TRIMMED, default, builder.simple(trim))


def _weighted(
    builder: FormulaBuilder,
    value: Value,
    column: Term,
    by: Term | None,
    default: Term | None,
    weights: Term,
    trim: Term | None,
) -> Term:
    weights = builder.spread(column, weights)
    if by is None and trim is None and not (column.mask or column.may_miss or weights.may_miss):
        ranges = [builder.store(term).range() for term in (column, weights)]
        weighted_mean = partial(filled, "SUMPRODUCT({0},{1})/SUM({1})", rank=Precedence.PRODUCT)
        return builder.mapped(value, weighted_mean, *ranges, is_noisy=True)
    column = builder.simple(column)
    products = replace(builder.apply("*", column, weights), label=f"{column.label} × {weights.label}")
    products = builder.given(builder.simple(products)).gapless
    if trim is not None:
        middle = _is_in_the_middle(builder, builder.onto(products, column).gapless, by, trim)
        products = builder.narrowed(products, middle, "1 for a value that is not trimmed")
    weights = builder.store(builder.onto(products, weights).gapless)
    population = population_of(builder, builder.store(products), by, every_group=True)
    total, weight = [
        group.reduced(value, "SUM({x})") for group in (population, replace(population, column=weights))
    ]
    result = builder.mapped(value, partial(filled, "{}/{}", rank=Precedence.PRODUCT), total, weight)
    if by is not None and default is None:
        result = replace(result, mask=population_of(builder, column, by, every_group=False).present)
    result = replace(result, is_noisy=True)
    return or_default(population, result, default) if default else result


def _is_in_the_middle(builder: FormulaBuilder, column: Term, by: Term | None, trim: Term) -> Term:
    """Return whether each value survives trimming. Of equal values, the earlier row is taken for the lower."""
    order, column = builder.store(builder.numbered(column.column_axis), "Row"), builder.store(column)
    everyone = builder.spread(column, builder.constant(1.0))
    tags = (
        builder.store(everyone, "Counted")
        if by is None
        else group_tags(builder, column, grouping(builder, by))
    )
    template = "SUMPRODUCT(({1}={0})*(({3}<{2})+({3}={2})*({5}<{4})))"
    terms = [form for term in (tags, column, order) for form in (term, term.range())]
    below = builder.store(builder.filled(_counts(column, tags, order), template, *terms), "Values below it")
    size = builder.filled(_counts(column, tags), "COUNTIF({1},{0})", tags, tags.range())
    is_high_enough = builder.apply(">=", below, trim)
    return builder.apply("and", is_high_enough, builder.apply("<", below, builder.apply("-", size, trim)))


def _counts(column: Term, tags: Term, order: Term | None = None) -> Value:
    """Count, for each row, those in its group or, given their order, those of them that come below it."""

    def pairs(term: Term) -> tuple[Floats, Floats]:
        return term.value.visible[:, np.newaxis, :], term.value.visible[:, :, np.newaxis]

    counted = np.equal(*pairs(tags))
    if order is not None:
        counted = counted & (np.less(*pairs(column)) | (np.equal(*pairs(column)) & np.less(*pairs(order))))
    return replace(column.value, cells=counted.sum(axis=-1) * 1.0, kind=Kind.PLAIN, format="0", faults=None)


def _across(
    builder: FormulaBuilder, value: Value, items: Sequence[Term], needs_all: bool, default: Term | None
) -> Term:
    """Aggregate row by row, with the values as arguments. Excel skips a missing one only if it is in a cell."""
    form = _FORMS[builder.call.name]
    if not needs_all:
        items = [builder.store(item) if item.may_miss else item for item in items]
    template = form.template.replace("{n}", "COUNT({x})")

    def write(other: Expr, *cells: Expr) -> Expr:
        listed = ",".join(cell.text for cell in cells)
        result = Expr(template.replace("{x}", listed))
        if needs_all:
            return result.lacking(gaps_of(cells))
        is_guarded = default is not None or form.when_empty is _WhenEmpty.FALSE_ZERO
        if not is_guarded or sum(not cell.gaps for cell in cells) >= int(form.fewest):
            return result
        return chosen(
            Expr(f"COUNT({listed})<{form.fewest}"), UNAVAILABLE if default is None else other, result
        )

    aligned = builder.aligned(items)
    is_noisy = not form.is_exact or any(item.is_noisy for item in items)
    other = builder.onto(first_column(aligned), default) if default else builder.constant(None)
    return builder.mapped(value, write, other, *aligned, is_noisy=is_noisy)


def _across_lists(
    builder: FormulaBuilder,
    value: Value,
    items: Sequence[Term],
    needs_all: bool,
    settings: Sequence[Term],
    options: dict[str, Term],
) -> Term:
    """Aggregate row by row with a function that takes only a range, listing each row's values in the working."""
    weights = options.get("weights")
    shares = list(weights.items) if weights and weights.value.columns else []
    aligned = builder.aligned([*items, *shares])

    def work(cases: CaseLanes) -> Term:
        inner, cells = cases.builder, [cases.cells_of(term) for term in aligned]
        named = dict(options)
        if "default" in options:
            named["default"] = cases.cells_of(builder.onto(first_column(aligned), options["default"]))
        if weights:
            is_listed = weights.axis is not None and weights.axis.rows.is_list
            named["weights"] = (
                weights if is_listed else inner.apply("list", *(cells[len(items) :] or [weights]))
            )
        listed = replace(inner.apply("list", *cells[: len(items)]), items=())
        return inner.apply(builder.call.name, listed, *settings, **named)

    return for_each_row(builder, value, aligned, work, skips_missing=needs_all)
