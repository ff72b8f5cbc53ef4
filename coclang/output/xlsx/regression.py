"""Least squares, by `LINEST` on working columns in which a row that does not count is all zeros."""

from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder, translates
from coclang.output.xlsx.ranges import Axis, Content, Term


@frozen
class _Design:
    """Every column is multiplied by `root`, the square root of the row's weight."""

    root: Term
    y: Term
    xs: Term  # the range of all of them
    terms: int
    has_intercept: bool


def _design(
    builder: FormulaBuilder, y: Term, x: Term, weights: Term | None = None, intercept: Term | None = None
) -> _Design:
    if intercept is not None:
        builder.flag_if_changed(
            intercept, f"Whether the regression in “{builder.subject}” has an intercept has changed."
        )
    has_intercept = intercept is None or bool(intercept.value.item)
    y, *xs = [builder.simple(term) for term in builder.aligned([y, *(x.items if x.value.columns else [x])])]
    zero, one = builder.constant(0.0), builder.constant(1.0)
    root = builder.spread(y, builder.apply("sqrt", weights) if weights else one)
    for term in (y, *xs):
        if term.may_miss:
            root = builder.apply("if", builder.apply("is_missing", term), zero, root)
    root = builder.apply("coalesce", root, zero).unmasked if root.may_miss else root.unmasked
    if y.mask:
        root = builder.apply("if", builder.apply("==", y.mask, one), root, zero)
    is_weighted = not root.is_constant
    root = builder.store(root, "Root of the row's weight")

    def scaled(term: Term) -> Term:
        term = term.unmasked.gapless
        if not is_weighted:
            return term
        return builder.apply("if", builder.apply("==", root, zero), zero, builder.apply("*", root, term))

    columns = [("Intercept", root)] if has_intercept else []
    columns += [(f"x: {term.label}", scaled(term)) for term in xs]
    # `LINEST` needs them side by side, which areas are if they have one shape and are made in a row.
    placed = [
        builder.place(replace(column.lifted(builder.lanes), lanes=builder.lanes), label)
        for label, column in columns
    ]
    target = builder.store(scaled(y), f"y: {y.label}")
    return _Design(root, target, placed[0].range(len(placed)), len(placed), has_intercept)


def _by_term(builder: FormulaBuilder, value: Value, design: _Design, template: str) -> Term:
    """Return a figure for each term of a regression. `LINEST` lists them from last to first."""
    assert value.rows is not None
    axis = builder.state.axes.setdefault(("terms", *value.rows.labels), Axis(value.rows))
    backward = builder.numbered(axis, np.arange(design.terms, 0, -1))
    ranges = design.y.range(), design.xs, design.root.range()
    term = builder.filled(value, template, backward, *ranges, is_noisy=True)
    return builder.store(term, builder.call.name.replace("_", " ").capitalize(), Content.ARRAYS)


@translates("coefficients")
def _coefficients(builder: FormulaBuilder, value: Value, y: Term, x: Term, **options: Term) -> Term:
    return _by_term(builder, value, _design(builder, y, x, **options), "INDEX(LINEST({1},{2},FALSE),1,{0})")


@translates("standard_errors")
def _standard_errors(builder: FormulaBuilder, value: Value, y: Term, x: Term, **options: Term) -> Term:
    """Translate the standard errors, correcting for the rows of zeros that `LINEST` counts as observations."""
    design = _design(builder, y, x, **options)
    freedom = f'(ROWS({{3}})-{design.terms})/(COUNTIF({{3}},">0")-{design.terms})'
    return _by_term(builder, value, design, f"INDEX(LINEST({{1}},{{2}},FALSE,TRUE),2,{{0}})*SQRT({freedom})")


@translates("r_squared")
def _r_squared(builder: FormulaBuilder, value: Value, y: Term, x: Term, **options: Term) -> Term:
    design = _design(builder, y, x, **options)
    total = "SUMSQ({0}-{2}*SUMPRODUCT({0},{2})/SUMSQ({2}))" if design.has_intercept else "SUMSQ({0})"
    template = f"1-SUMXMY2({{0}},TREND({{0}},{{1}},{{1}},FALSE))/{total}"
    term = builder.filled(value, template, design.y.range(), design.xs, design.root.range(), is_noisy=True)
    return builder.store(term, "R squared", Content.ARRAYS)


@translates("slope", "intercept")
def _line(builder: FormulaBuilder, value: Value, y: Term, x: Term) -> Term:
    """Translate to `SLOPE` or `INTERCEPT`, which skip a row in which either value is empty."""
    ranges = [builder.store(term).range() for term in builder.aligned([y, x])]
    return builder.filled(value, f"{builder.call.name.upper()}({{}},{{}})", *ranges, is_noisy=True)
