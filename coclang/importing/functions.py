"""Excel's functions of single numbers and dates."""

from coclang.base.kinds import Kind
from coclang.importing.formulas import Call, Constant, Untranslatable, call
from coclang.importing.terms import Literal, Term, apply, literal
from coclang.importing.translator import Translator, optional, translates

# Those that coclang or `excel.coc` has under another name, with the numbers of arguments that they take.
_RENAMED = {
    **{name: (name.lower(), 1, 1) for name in ("ABS", "SQRT", "EXP", "LN", "SIGN")},
    "INT": ("floor", 1, 1),
    "MOD": ("remainder", 2, 2),
    "NORMSDIST": ("normal_cdf", 1, 1),
    "NORMSINV": ("normal_quantile", 1, 1),
    "PMT": ("payment", 3, 5),
    "PV": ("present_value_of", 3, 5),
    "FV": ("future_value_of", 3, 5),
    "NPER": ("number_of_payments", 3, 5),
    "RATE": ("rate_of_interest", 3, 6),
    "EFFECT": ("effective_annual_rate", 2, 2),
    "IPMT": ("interest_paid", 4, 6),
}
_ROUNDING = {"ROUND": "round", "ROUNDUP": "round_up", "ROUNDDOWN": "round_down", "TRUNC": "round_down"}
_MOST_DIGITS = 15


def _renamed(translator: Translator, node: Call) -> Term:
    arguments = node.arguments[:5] if node.name == "RATE" else node.arguments  # its sixth is only a guess
    return apply(_RENAMED[node.name][0], *map(translator.number, arguments))


for _name, (_, _fewest, _most) in _RENAMED.items():
    translates(_name, takes=(_fewest, _most))(_renamed)


@translates(*_ROUNDING, takes=(1, 2))
def _round(translator: Translator, node: Call) -> Term:
    digits = optional(node, 1)
    step: Term = apply("^", 10, apply("negate", translator.number(digits)))
    if isinstance(digits, Constant) and not isinstance(digits.value, str):
        step = literal(float(f"1e{-int(max(min(digits.value or 0, _MOST_DIGITS), -_MOST_DIGITS))}"))
    return apply(_ROUNDING[node.name], translator.number(node.arguments[0]), step)


@translates("MROUND", "CEILING", "FLOOR", "CEILING.MATH", "FLOOR.MATH", takes=(1, 2))
def _to_multiple(translator: Translator, node: Call) -> Term:
    value, step = translator.number(node.arguments[0]), translator.number(optional(node, 1, 1.0))
    if node.name == "MROUND":
        return apply("*", apply("round", apply("/", value, step), 1), step)
    whole = "ceil" if node.name.startswith("CEILING") else "floor"
    return (
        apply("*", apply(whole, apply("/", value, step)), step) if node.arguments[1:] else apply(whole, value)
    )


@translates("LOG", "LOG10", takes=(1, 2))
def _logarithm(translator: Translator, node: Call) -> Term:
    return translator.number(call("/", call("LN", node.arguments[0]), call("LN", optional(node, 1, 10.0))))


@translates("PI", takes=(0, 0))
def _pi(translator: Translator, node: Call) -> Term:
    return Literal("3.141592653589793")


@translates("N", "VALUE", takes=(1, 1))
def _as_number(translator: Translator, node: Call) -> Term:
    return translator.number(node.arguments[0])


@translates("PPMT", takes=(4, 6))
def _principal_paid(translator: Translator, node: Call) -> Term:
    rate, _, *others = node.arguments
    return translator.number(call("-", call("PMT", rate, *others), call("IPMT", *node.arguments)))


@translates("NORM.S.DIST", "NORMDIST", takes=(2, 4))
def _normal(translator: Translator, node: Call) -> Term:
    value, *shape, is_cumulative = node.arguments
    if len(shape) == 1 or not translator.fixed_number(
        is_cumulative, "whether its distribution is cumulative"
    ):
        raise Untranslatable("coclang has no normal density")
    return translator.number(
        call("NORMSDIST", call("/", call("-", value, shape[0]), shape[1]) if shape else value)
    )


@translates("NORMINV", takes=(3, 3))
def _normal_quantile(translator: Translator, node: Call) -> Term:
    probability, mean, deviation = node.arguments
    return translator.number(call("+", mean, call("*", deviation, call("NORMSINV", probability))))


@translates("YEAR", "MONTH", "DAY", takes=(1, 1))
def _part_of_date(translator: Translator, node: Call) -> Term:
    return apply(node.name.lower(), translator.value(node.arguments[0], Kind.DATE))


@translates("DATE", takes=(3, 3))
def _date(translator: Translator, node: Call) -> Term:
    """Return a date. Excel carries a thirteenth month or a day 0 over, which `date` refuses."""
    match node.arguments:
        case (_, Constant(float(month)), Constant(float(day))) if (
            1 <= month <= 12 and 1 <= day <= _DAYS[int(month) - 1]
        ):
            return apply("date", *map(translator.number, node.arguments))
    return apply("date_carried", *map(translator.number, node.arguments))


_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@translates("EDATE", "EOMONTH", takes=(2, 2))
def _months_later(translator: Translator, node: Call) -> Term:
    start, months = translator.value(node.arguments[0], Kind.DATE), translator.number(node.arguments[1])
    return apply("add_months" if node.name == "EDATE" else "end_of_month", start, months)


@translates("DAYS", takes=(2, 2))
def _days(translator: Translator, node: Call) -> Term:
    return apply("-", *(translator.value(day, Kind.DATE) for day in node.arguments))


@translates("DAYS360", "YEARFRAC", "DATEDIF", takes=(2, 3))
def _between_dates(translator: Translator, node: Call) -> Term:
    start, end = (translator.value(day, Kind.DATE) for day in node.arguments[:2])
    basis = translator.model.calculation.headings.fixed(optional(node, 2), translator.cell)
    match node.name, basis.lower() if isinstance(basis, str) else basis:
        case "DAYS360", 0:
            return apply("days_360", start, end)
        case "DAYS360", 1:
            return apply("*", 360, apply("years_between", start, end))
        case "YEARFRAC", 0:
            return apply("year_fraction", start, end)
        case "YEARFRAC", 2 | 3:
            return apply("/", apply("abs", apply("-", end, start)), 360 if basis == 2 else 365)
        case "YEARFRAC", 4:
            return apply("abs", apply("years_between", start, end))
        case "DATEDIF", "d":
            return apply("-", end, start)
        case "DATEDIF", "m":
            return apply("whole_months", start, end)
        case "DATEDIF", "y":
            return apply("floor", apply("/", apply("whole_months", start, end), 12))
    raise Untranslatable(f"its {node.name} counts days in a way that coclang does not")
