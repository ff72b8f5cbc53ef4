"""The standard normal distribution. scipy is slow to load, so it is loaded only by a filing that asks."""

from coclang.base.kinds import Kind
from coclang.kernel.call_context import CallContext
from coclang.kernel.operators import numbers
from coclang.kernel.registry import Shape, function
from coclang.kernel.values import Value


@function(
    "normal_cdf", Shape.ROW_WISE, "z", "The standard normal probability of `z` or less: Excel's `NORMSDIST`."
)
def normal_cdf(call: CallContext, z: Value) -> Value:
    from scipy.special import ndtr

    return call.combine(numbers(call, z), ndtr(z.cells), Kind.PLAIN)


@function(
    "normal_quantile",
    Shape.ROW_WISE,
    "probability",
    "The `z` that has that standard normal probability: Excel's `NORMSINV`.",
)
def normal_quantile(call: CallContext, probability: Value) -> Value:
    from scipy.special import ndtri

    result = call.combine(numbers(call, probability), ndtri(probability.cells), Kind.PLAIN)
    impossible = (probability.cells <= 0) | (probability.cells >= 1)
    return call.flag(result, impossible, "this probability must be more than 0% and less than 100%")
