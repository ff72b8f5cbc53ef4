"""Least squares, by `LINEST` on working columns in which a row that does not count is all zeros."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from coclang.kernel.values import Value
from coclang.output.xlsx.builder import Bench, translates
from coclang.output.xlsx.expressions import Expr, filled
from coclang.output.xlsx.ranges import Axis, Content, Term


@dataclass(frozen=True)
class _Design:
    """Every column is multiplied by `root`, the square root of the row's weight."""

    root: Term
    y: Term
    xs: Term  # the range of all of them
    terms: int
    has_intercept: bool


def _design(
    bench: Bench, y: Term, x: Term, weights: Term | None = None, intercept: Term | None = None
) -> _Design:
    if intercept is not None:
        bench.hold(intercept, f"Whether the regression in {bench.topic.name} has an intercept has changed.")
    has_intercept = intercept is None or bool(intercept.value.item)
    y, *xs = [bench.simple(term) for term in bench.aligned([y, *(x.items if x.value.columns else [x])])]
    zero, one = bench.constant(0.0), bench.constant(1.0)
    root = bench.spread(y, bench.apply("sqrt", weights) if weights else one)
    for term in (y, *xs):
        if term.may_miss:
            root = bench.apply("if", bench.apply("is_missing", term), zero, root)
    root = bench.apply("coalesce", root, zero).unmasked if root.may_miss else root.unmasked
    if y.mask:
        root = bench.apply("if", bench.apply("==", y.mask, one), root, zero)
    is_weighted = not root.is_constant
    root = bench.store(root, "Root of the row's weight")

    def scaled(term: Term) -> Term:
        term = term.unmasked.gapless
        if not is_weighted:
            return term
        return bench.apply("if", bench.apply("==", root, zero), zero, bench.apply("*", root, term))

    labels = [*["Intercept"] * has_intercept, *(f"x: {term.label}" for term in xs)]
    columns = [*[root] * has_intercept, *map(scaled, xs)]
    # `LINEST` needs them side by side, which strips are if they have one shape and are made in a row.
    placed = [
        bench.place(replace(column.lifted(bench.lanes), lanes=bench.lanes), label)
        for column, label in zip(columns, labels, strict=True)
    ]
    target = bench.store(scaled(y), f"y: {y.label}")
    return _Design(root, target, placed[0].range(len(placed)), len(placed), has_intercept)


def observations(bench: Bench, y: Term, x: Term, **options: Term) -> Expr:
    return filled('COUNTIF({},">0")', _design(bench, y, x, **options).root.range().cells[0, 0])


def _by_term(bench: Bench, value: Value, design: _Design, template: str) -> Term:
    """`LINEST` lists the terms from last to first."""
    assert value.rows is not None
    axis = bench.stock.axes.setdefault(("terms", *value.rows.labels), Axis(value.rows))
    backward = bench.numbered(axis, np.arange(design.terms, 0, -1))
    ranges = design.y.range(), design.xs, design.root.range()
    term = bench.filled(value, template, backward, *ranges, is_noisy=True)
    return bench.store(term, bench.site.name.replace("_", " ").capitalize(), Content.ARRAYS)


@translates("coefficients")
def _coefficients(bench: Bench, value: Value, y: Term, x: Term, **options: Term) -> Term:
    return _by_term(bench, value, _design(bench, y, x, **options), "INDEX(LINEST({1},{2},FALSE),1,{0})")


@translates("standard_errors")
def _standard_errors(bench: Bench, value: Value, y: Term, x: Term, **options: Term) -> Term:
    """`LINEST` counts the rows of zeros among its degrees of freedom."""
    design = _design(bench, y, x, **options)
    freedom = f'(ROWS({{3}})-{design.terms})/(COUNTIF({{3}},">0")-{design.terms})'
    return _by_term(bench, value, design, f"INDEX(LINEST({{1}},{{2}},FALSE,TRUE),2,{{0}})*SQRT({freedom})")


@translates("r_squared")
def _r_squared(bench: Bench, value: Value, y: Term, x: Term, **options: Term) -> Term:
    design = _design(bench, y, x, **options)
    total = "SUMSQ({0}-{2}*SUMPRODUCT({0},{2})/SUMSQ({2}))" if design.has_intercept else "SUMSQ({0})"
    template = f"1-SUMXMY2({{0}},TREND({{0}},{{1}},{{1}},FALSE))/{total}"
    term = bench.filled(value, template, design.y.range(), design.xs, design.root.range(), is_noisy=True)
    return bench.store(term, "R squared", Content.ARRAYS)


@translates("slope", "intercept")
def _line(bench: Bench, value: Value, y: Term, x: Term) -> Term:
    """These skip a row in which either value is empty."""
    ranges = [bench.store(term).range() for term in bench.aligned([y, x])]
    return bench.filled(value, f"{bench.site.name.upper()}({{}},{{}})", *ranges, is_noisy=True)
