"""Least squares, simple and multiple, with weights and standard errors."""

from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.kernel.call_context import CallContext, given
from coclang.kernel.cells import encode_all
from coclang.kernel.registry import Shape, Trait, function
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value

INTERCEPT = "intercept"

# Beyond this, rounding in the data could change the leading digits of a coefficient.
_WORST_CONDITION = 1e10


@frozen
class _Fit:
    """Each array has a row for each lane."""

    terms: Rows
    coefficients: Floats
    unscaled_variances: Floats
    residual_squares: Floats
    total_squares: Floats
    freedom: Floats


def _fit(
    call: CallContext, y: Value, x: Value, weights: Value | None = None, intercept: Value | None = None
) -> _Fit:
    """Fit by least squares, skipping the rows where anything is missing."""
    named = x.columns or (("slope", x),)
    for column in (y, *(column for _, column in named)):
        call.rows_of(column)
        call.expect(call.sound(column), Kind.PLAIN)
    y, *xs = call.align([y, *(column for _, column in named)])
    weights = Value.single(1.0) if weights is None else call.sound(call.onto(y, weights))
    call.expect(weights, Kind.PLAIN)
    has_intercept = intercept is None or bool(call.setting(intercept, "intercept", Kind.CONDITION))
    names = ([INTERCEPT] if has_intercept else []) + [name for name, _ in named]
    call.spend(max(value.lanes for value in (y, weights, *xs)), y.cells.shape[1] * len(names))

    usable = given(y, weights, *xs) & y.kept
    if (usable & (weights.cells < 0)).any():
        raise call.error("a regression's weights cannot be negative")
    usable &= weights.cells > 0
    counts = call.uniform(usable.sum(axis=1, keepdims=True).astype(np.float64))
    if counts[0] < len(names):
        raise call.error(
            f"this regression has {len(names)} terms, and only {counts[0]:.0f} rows with every value"
        )
    root = np.sqrt(np.where(usable, weights.cells, 0.0))
    target = np.where(usable, y.cells, 0.0) * root
    columns = ([root] if has_intercept else []) + [np.where(usable, x.cells, 0.0) * root for x in xs]
    design = np.stack(np.broadcast_arrays(target, *columns)[1:], axis=-1)

    # Scaling the columns makes the test for collinearity blind to their units.
    scale = np.linalg.norm(design, axis=1, keepdims=True)
    if not np.isfinite(scale).all() or not np.isfinite(target**2).all():
        raise call.error("the values of this regression are too large to calculate with")
    left, singular, right = np.linalg.svd(design / np.where(scale > 0, scale, 1.0), full_matrices=False)
    if (singular[:, -1] * _WORST_CONDITION <= singular[:, 0]).any():
        raise call.error(
            "this regression has no one answer: a column does not vary, or follows from the others"
        )
    inverse = right.transpose(0, 2, 1) / singular[:, np.newaxis] / scale.transpose(0, 2, 1)
    coefficients = np.einsum(
        "ltk,lrk,lr->lt", inverse, left, np.broadcast_to(target, design.shape[:2]), optimize=True
    )
    residuals = target - np.einsum("lrt,lt->lr", design, coefficients)
    level = (target * root).sum(axis=1, keepdims=True) / (root**2).sum(axis=1, keepdims=True)
    return _Fit(
        Rows("the terms of the regression", ((encode_all(names), Kind.TEXT),)),
        coefficients,
        (inverse**2).sum(axis=-1),
        (residuals**2).sum(axis=1, keepdims=True),
        ((target - level * root if has_intercept else target) ** 2).sum(axis=1, keepdims=True),
        counts[np.newaxis] - len(names),
    )


_OPTIONS = "weights intercept"


@function(
    "coefficients",
    Shape.OTHER,
    "y x",
    'The least squares coefficients of `y` on a list of columns, keyed by "intercept" and the columns\' names.',
    named=_OPTIONS,
    traits=Trait.NONE,
)
def coefficients(call: CallContext, y: Value, x: Value, **options: Value) -> Value:
    fit = _fit(call, y, x, **options)
    return Value(fit.coefficients, Kind.PLAIN, fit.terms)


@function(
    "standard_errors",
    Shape.OTHER,
    "y x",
    "The standard error of each of the `coefficients`.",
    named=_OPTIONS,
    traits=Trait.NONE,
)
def standard_errors(call: CallContext, y: Value, x: Value, **options: Value) -> Value:
    fit = _fit(call, y, x, **options)
    result = Value(
        np.sqrt(fit.unscaled_variances * fit.residual_squares / fit.freedom), Kind.PLAIN, fit.terms
    )
    return call.flag(result, fit.freedom == 0, "standard errors need more rows than the regression has terms")


@function(
    "r_squared",
    Shape.OTHER,
    "y x",
    "The share of the variation in `y` that the regression explains; measured from zero if it has no intercept.",
    named=_OPTIONS,
    traits=Trait.NONE,
)
def r_squared(call: CallContext, y: Value, x: Value, **options: Value) -> Value:
    fit = _fit(call, y, x, **options)
    result = Value(1 - fit.residual_squares / fit.total_squares)
    return call.flag(result, fit.total_squares == 0, "`y` does not vary, so there is nothing to explain")


def _line(call: CallContext, y: Value, x: Value, term: int) -> Value:
    call.rows_of(x)
    return Value(_fit(call, y, x).coefficients[:, [term]])


@function(
    "slope", Shape.OTHER, "y x", "The slope of the least squares line of `y` on `x`.", traits=Trait.NONE
)
def slope(call: CallContext, y: Value, x: Value) -> Value:
    return _line(call, y, x, 1)


@function("intercept", Shape.OTHER, "y x", "Where that line meets `x` = 0.", traits=Trait.NONE)
def intercept(call: CallContext, y: Value, x: Value) -> Value:
    return replace(_line(call, y, x, 0), kind=y.kind)
