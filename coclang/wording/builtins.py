"""The words for each kernel function that a filing can call: one row for each. A test holds that none is missing."""

from __future__ import annotations

from collections.abc import Mapping

from coclang.base.formats import MINUS
from coclang.base.frozen import frozen
from coclang.reading.expressions import Precedence


@frozen
class Words:
    """`pattern` has a `{}` for each argument; with none it is a noun, which "of" and the arguments follow."""

    pattern: str
    of_two: str = ""  # the noun for just two values, if it differs
    spoken_of_two: str = ""
    is_average: bool = False  # so that a note says how many rows counted
    symbol: str = ""  # its name in an equation, if it is set as a function
    precedence: Precedence = Precedence.CLAUSE

    @property
    def takes_article(self) -> bool:
        return " of {}" in self.pattern or " at {}" in self.pattern


WORDS: Mapping[str, Words] = {
    "mean": Words("mean", is_average=True, symbol="mean"),
    "median": Words("median", is_average=True, symbol="median"),
    "geomean": Words("geometric mean", is_average=True, symbol="geometric mean"),
    "stdev": Words("standard deviation", is_average=True, symbol="stdev"),
    "midpoint": Words("midpoint", is_average=True, symbol="midpoint"),
    "sum": Words("sum", symbol="sum"),
    "product": Words("product", symbol="product"),
    "min": Words("lowest", "lesser", "lower", symbol="min"),
    "max": Words("highest", "greater", "higher", symbol="max"),
    "count": Words("count", symbol="count"),
    "percentile": Words("value of {} at percentile {}"),
    "round": Words("{}, rounded to the nearest {}"),
    "coalesce": Words("first with a value"),
    "is_missing": Words("{} is missing", precedence=Precedence.COMPARISON),
    "one_of": Words("{} is among {}", precedence=Precedence.COMPARISON),
    "floor": Words("{}, rounded down", symbol="floor"),
    "ceil": Words("{}, rounded up", symbol="ceil"),
    "abs": Words("absolute value of {}"),
    "sqrt": Words("square root of {}"),
    "exp": Words("exponential of {}", symbol="exp"),
    "ln": Words("natural logarithm of {}", symbol="ln"),
    "normal_cdf": Words("standard normal probability of {} or less"),
    "normal_quantile": Words("standard normal quantile at {}"),
    "lower": Words("{} in lower case"),
    "add_months": Words("{} plus {} months"),
    "months_between": Words("whole months from {} to {}"),
    "year_start": Words("first day of {}"),
    "year": Words("year of {}"),
    "month": Words("month of {}"),
    "day": Words("day of {}"),
    "date": Words("date with year {}, month {} and day {}"),
    "years_between": Words("years from {} to {}"),
    "lag": Words("{} in the prior row"),
    "lead": Words("{} in the next row"),
    "cumsum": Words("cumulative sum of {}"),
    "cumprod": Words("cumulative product of {}"),
    "first": Words("first value of {}"),
    "last": Words("last value of {}"),
    "position": Words("position of {}"),
    "distinct": Words("distinct values of {}"),
    "combinations": Words("every combination"),
    "key_of": Words("key of {}"),
    "lookup": Words("{} for {}"),
    "slope": Words("least squares slope of {} on {}"),
    "intercept": Words("least squares intercept of {} on {}"),
    "coefficients": Words("least squares coefficients of {} on {}"),
    "standard_errors": Words("standard errors in the regression of {} on {}"),
    "r_squared": Words("R² of the regression of {} on {}"),
    "interpolate": Words("value at {} on straight lines through {} and {}"),
    "band": Words("value at {} among the bands that start at {}, from {}"),
}
_OPTIONS: Mapping[str, str] = {
    "weights": "weighted by {}",
    "trim": "without the {} highest and lowest",
    "by": "grouped by {}",
    "default": "or {} if there is none",
    "fill": "or {} if there is none",
}
_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "-": MINUS, "*": "×", "/": "÷"}


def sign_of(operator: str) -> str:
    """Return an operator as a page prints it."""
    return _SIGNS.get(operator, operator)


def option_pattern(word: str) -> str:
    """Return the words for an optional argument of a kernel function, with `{}` for its value."""
    return _OPTIONS.get(word, f"with {word.replace('_', ' ')} {{}}")


def option_predicate(word: str, value: str) -> str:
    """Say what an option makes a figure do, to follow "now" or "no longer": "leaves out the highest and lowest"."""
    if word == "trim":
        return (
            "leaves out the highest and lowest"
            if value == "1"
            else f"leaves out the {value} highest and lowest"
        )
    return option_pattern(word).format(value)
