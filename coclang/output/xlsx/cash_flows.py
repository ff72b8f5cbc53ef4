"""A `solve` for a rate of return, as cash flows and Excel's IRR.

That is `npv(r, flows, times) == 0`, which `irr` is, and the library's DCF models. IRR's steps are rehearsed first,
and the flows are used only if they lead to the filing's root.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.graph.formulas import Call, Literal, Ref, Solve
from coclang.graph.ids import host_of
from coclang.graph.model import Graph, Invocation
from coclang.kernel.cells import Positions
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import Expr, infix, literal
from coclang.output.xlsx.ranges import Axis, Term, broadcast, innermost
from coclang.output.xlsx.scopes import TermScope

_USUAL_GUESS, _STEPS = 0.1, 20  # as in Excel
_AGREEMENT = 1e-10
_PERIODS_IN_A_YEAR = (1, 2, 4, 12)
_MOST_PERIODS = 1_200
_AMOUNT, _RATE = "#,##0.0000", "0.0000%"

Arguments = Mapping[str, Term]


@frozen
class _Flows:
    """Writes the cash flows of one `solve`, in all its cases."""

    builder: FormulaBuilder
    roots: Value

    def of_npv(self, given: Arguments) -> Term | None:
        builder, flows, times = self.builder, given["flows"], given["times"]
        if flows.axis is None or times.axis is None or flows.mask or times.mask or times.value.lanes > 1:
            return None
        flows, times = builder.aligned([flows, times])
        years = times.value.cells[0] - times.value.cells.min()
        fitting = (n for n in _PERIODS_IN_A_YEAR if np.allclose(years * n, np.rint(years * n), 0, 1e-12))
        if (in_a_year := next(fitting, None)) is None or not 0 < years.max() * in_a_year <= _MOST_PERIODS:
            return None
        builder.flag_if_changed(times, f"The times of the cash flows in “{builder.subject}” have changed.")
        periods = np.rint(years * in_a_year).astype(np.int64)
        return self._rate(self._by_period(flows, periods), in_a_year)

    def of_quarterly_dcf(self, given: Arguments) -> Term | None:
        """Buy the stock, take four dividends, and sell it at a price that has grown for a year."""
        apply, one = self.builder.apply, self.builder.constant(1.0)
        price = apply("*", given["price"], apply("-", one, given["flotation"]))
        last = apply("+", given["d4"], apply("*", price, apply("+", one, given["growth"])))
        flows = apply("list", apply("negate", price), given["d1"], given["d2"], given["d3"], last)
        return self._rate(self._by_period(flows, np.arange(5)), 4)

    def of_staged_dcf(self, given: Arguments) -> Term | None:
        """Buy the stock for 1, take its dividends, and sell it at the value of all later ones.

        That price depends on the rate that is sought. To avoid a circular reference, the rate is first found from
        each flow less the one before it, grown at the long-term rate. Those have the same IRR, and they end.
        """
        builder, apply, constant = self.builder, self.builder.apply, self.builder.constant
        one, near, long, years = constant(1.0), given["near_growth"], given["long_growth"], given["years"]
        transition = given.get("transition")
        count = apply("..", constant(0.0), apply("+", years, transition) if transition else years)
        if not (years.is_whole and count.is_whole):
            return None
        axis = self._axis(len(count.column_axis), "Year")
        year, growth = builder.numbered(axis, np.arange(len(axis))), near
        if transition:
            share = apply(
                "/", apply("max", apply("-", year, years), constant(0.0)), apply("+", transition, one)
            )
            growth = apply("+", near, apply("*", apply("-", long, near), share))

        def in_year(number: int, then: Term, otherwise: Term) -> Term:
            is_it = Value((np.arange(len(axis)) == number)[np.newaxis] * 1.0, Kind.CONDITION, axis.rows)
            return apply("if", constant(is_it, axis), _amounts(then), _amounts(otherwise))

        factors = replace(in_year(0, given["yield"], apply("+", one, growth)), label="growth")
        paid = apply("cumprod", factors)
        paid.storage.label, paid.storage.value = "Dividend on a price of 1", _amounts(paid).value
        flows, grown = in_year(0, constant(-1.0), paid), apply("+", one, long)
        earlier = apply("lag", flows, fill=constant(0.0))
        ending = in_year(0, flows, apply("-", flows, apply("*", earlier, grown)))
        rate = self._rate(ending, 1, "Flow less the one before, grown at the long-term rate")
        if rate is None:
            return None
        rate = builder.set_aside(replace(rate, value=replace(rate.value, format=_RATE)), "Rate for the sale")
        price = apply("/", apply("*", paid.cell(-1), grown), apply("-", rate.plain, long.plain))
        price = builder.set_aside(_amounts(price), "Price at the sale: the value of all later dividends")
        return self._rate(in_year(len(axis) - 1, apply("+", flows, price), flows), 1)

    def _axis(self, count: int, heading: str) -> Axis:
        rows = Rows(heading, ((np.arange(float(count)), Kind.PLAIN),))
        return self.builder.state.axes.setdefault((heading, count), Axis(rows, key_headings=(heading,)))

    def _by_period(self, flows: Term, periods: Positions) -> Term:
        """Return the total of each period's flows, with 0 for a period that has none."""
        lanes, axis = innermost([flows]), self._axis(int(periods.max()) + 1, "Period")
        formulas, numbers = broadcast(flows, lanes), flows.lifted(lanes).value.cells
        cells, totals = np.full((len(formulas), len(axis)), Expr("0")), np.zeros((len(numbers), len(axis)))
        for period in np.unique(periods):
            totals[:, period] = numbers[:, periods == period].sum(axis=1)
            for lane, row in enumerate(formulas[:, periods == period]):
                cells[lane, period] = reduce(lambda total, flow: infix(total, "+", flow), row)
        return Term(Value(totals, rows=axis.rows), cells, axis, lanes)

    def _rate(self, flows: Term, in_a_year: int, label: str = "Cash flow") -> Term | None:
        """Return the yearly rate that flows earn, if IRR finds the filing's root in every case."""
        builder = self.builder
        sought = (1 + self.roots.cells[:, 0]) ** (1 / in_a_year) - 1
        numbers = flows.lifted(builder.lanes).value.cells
        tried: list[Floats] = [np.full(len(sought), _USUAL_GUESS), np.round(np.nan_to_num(sought), 3)]
        for guesses in tried:
            if (np.isnan(sought) | (np.abs(_newton(numbers, guesses) - sought) <= _AGREEMENT)).all():
                break
        else:
            return None

        def write(cells: Expr, guess: Expr) -> Expr:
            rate = f"IRR({cells.text}{'' if guess == literal(_USUAL_GUESS) else f',{guess.text}'})"
            return Expr(rate) if in_a_year == 1 else infix(Expr(f"(1+{rate})^{in_a_year}"), "-", literal(1.0))

        stored, guess = builder.store(_amounts(flows), label), builder.constant(Value(guesses[:, np.newaxis]))
        return builder.mapped(self.roots, write, stored.range(), guess, is_noisy=True)


def _amounts(term: Term) -> Term:
    return replace(term, value=replace(term.value, kind=Kind.PLAIN, format=_AMOUNT, in_percents=False))


def _newton(flows: Floats, rates: Floats) -> Floats:
    periods = np.arange(flows.shape[1])
    for _ in range(_STEPS):
        present = flows / (1 + rates[:, np.newaxis]) ** periods
        rates = rates + (1 + rates) * present.sum(axis=1) / (present * periods).sum(axis=1)
    return rates


_Writer = Callable[[_Flows, Arguments], Term | None]
_MODELS: dict[str, _Writer] = {
    "dcf_quarterly_level": _Flows.of_quarterly_dcf,
    "dcf_two_stage": _Flows.of_staged_dcf,
    "dcf_three_stage": _Flows.of_staged_dcf,
}


def rate_of_return(scope: TermScope, formula: Solve, node: str, value: Value) -> Term | None:
    """Return a `solve` as the IRR of some cash flows, or None if it is not one."""
    found = _recognized(scope.frame.graph, formula)
    if found is None or value.rows is not None or np.isnan(value.cells).all():
        return None
    write, parameters = found
    given = {word: scope.node(name) for word, name in parameters.items()}
    if any(term.may_miss or term.value.columns for term in given.values()):
        return None
    builder = scope.within(scope.frame, node, "cash flows").builder(node, formula)
    mark, rate = scope.state.mark(), write(_Flows(builder, value), given)
    if rate is None:
        scope.state.abandon(mark)
        return None
    low, high = [scope.translate(end, node).plain for end in (formula.low, formula.high)]
    rate = builder.operand(rate) if value.faults is None else builder.set_aside(rate, "Rate of return")
    exact = replace(rate.plain, is_noisy=False)
    tests = [builder.apply(">=", exact, low), builder.apply("<=", exact, high)]
    words = f"{builder.subject}: IRR finds a rate from {builder.words(low)} to {builder.words(high)}"
    scope.state.conditions.append((words, reduce(partial(builder.apply, "and"), tests)))
    return scope.valued(rate, value)


def _recognized(graph: Graph, formula: Solve) -> tuple[_Writer, Mapping[str, str]] | None:
    """Return how to write an equation's cash flows, and the nodes that they are made from."""
    model = graph.invocations.get(host_of(formula.unknown))
    if model and _library_name(model) in _MODELS:
        return _MODELS[_library_name(model)], model.parameters
    left, right = formula.left, formula.right
    if not (isinstance(left, Call) and isinstance(right, Literal) and right.value.item == 0):
        return None
    call = graph.invocations[left.invocation]
    if _library_name(call) != "npv" or formula.operands:
        return None
    parameters = dict(call.parameters)
    rate = graph.nodes[parameters.pop("rate")].formula
    is_fixed = graph.reworked_by(formula).isdisjoint(parameters.values())
    is_sought = isinstance(rate, Ref) and rate.name == formula.unknown
    return (_Flows.of_npv, parameters) if is_fixed and is_sought else None


def _library_name(call: Invocation) -> str:
    return call.method.name.word if call.method.span.source.is_library else ""
