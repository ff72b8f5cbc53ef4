"""`solve`. One row's equation is searched afresh in working cells; a whole model's answer is stored and watched."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.rounding import Floats
from coclang.evaluate import cases as evaluator
from coclang.graph.formulas import Solve, With
from coclang.graph.ids import is_hidden
from coclang.kernel.faults import EvaluationError, LanesDiffer
from coclang.kernel.values import Value
from coclang.output.xlsx import cash_flows, root_search
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.cases import CaseLanes, for_each_row
from coclang.output.xlsx.expressions import Expr, chosen, filled
from coclang.output.xlsx.ranges import Content, Lanes, StoredAnswer, Term
from coclang.output.xlsx.scopes import TermScope

# A search that would take more working cells than this has its answer stored.
_MOST_CELLS = 400_000

# Goal Seek stops within this of its goal, so its target is scaled for that to mean nine digits of the answer.
_GOAL_SEEK_PRECISION = 0.001
_ANSWER_PRECISION = 1e-9


def solve(scope: TermScope, formula: Solve, node: str) -> Term:
    builder, value = scope.builder(node, formula), scope.frame.evaluate(formula, node)
    if rate := cash_flows.rate_of_return(scope, formula, node, value):
        return rate
    ends = [scope.translate(end, node) for end in (formula.low, formula.high)]
    terms = builder.aligned([builder.simple(term) for term in (*ends, *map(scope.node, formula.operands))])
    equation = _Equation(scope, formula, node, value, terms)
    if value.rows is not None and all(term.axis is None for term in terms):
        terms = [builder.spread(equation.column(), term) for term in terms]
        equation = replace(equation, terms=terms)
    if equation.is_through_a_model and value.rows is None and not any(term.may_miss for term in terms):
        return scope.valued(equation.stored(None), value)
    return for_each_row(builder, value, terms, equation.answer)


@frozen
class _Equation:
    scope: TermScope
    formula: Solve
    node: str
    value: Value
    terms: Sequence[Term]  # the two ends of the range, and then the operands

    @property
    def word(self) -> str:
        return self.scope.frame.graph.nodes[self.formula.unknown].word

    @property
    def affected(self) -> frozenset[str]:
        return self.scope.frame.graph.reworked_by(self.formula)

    @property
    def is_through_a_model(self) -> bool:
        """Whether the unknown is tried in the place of a line of the filing."""
        nodes, affected = self.scope.frame.graph.nodes, self.affected
        formulas = [self.formula, *(nodes[name].formula for name in affected if name != self.node)]
        return any(
            not is_hidden(name) and not replacement.inputs.isdisjoint(affected)
            for formula in formulas
            for part in formula.walk()
            if isinstance(part, With)
            for name, replacement in part.replacements.items()
        )

    def _sides(self, trial: Term, operands: Sequence[Term], lanes: Lanes | None, words: str) -> list[Term]:
        pinned = dict(zip(self.formula.operands, operands, strict=False))
        value = self.scope.frame.trial(trial.value.cells, trial.value.kind)
        pinned[self.formula.unknown] = replace(trial, value=value, is_noisy=True)
        inner = self.scope.pinning(pinned, self.affected, self.node, words, lanes, is_solving=True)
        return [inner.translate(side, self.node) for side in (self.formula.left, self.formula.right)]

    def column(self) -> Term:
        """Return the rows of an equation that is a column only through what it calls or replaces."""
        builder, mark = self.scope.builder(self.node), self.scope.state.mark()
        middle = builder.apply("/", builder.apply("+", *self.terms[:2]), builder.constant(2.0))
        sides = builder.aligned(self._sides(middle, (), None, ""))
        self.scope.state.abandon(mark)
        return next(side for side in sides if side.axis is not None)

    def _terms_for(self, cases: CaseLanes | None) -> list[Term]:
        return [term if cases is None else cases.cells_of(term).gapless for term in self.terms]

    def _gap(self, trial: Term, cases: CaseLanes | None, operands: Sequence[Term], words: str) -> Term:
        """Return the left side less the right."""
        sides = self._sides(trial, operands, None if cases is None else cases.lanes, words)
        left, right = [side if cases is None else cases.per_case(side) for side in sides]
        builder = self._builder(cases, words)
        left, right = [builder.operand(side).lifted(builder.lanes) for side in (left, right)]
        faults = left.value.faults if left.value.faults is not None else right.value.faults
        value = Value(left.value.cells - right.value.cells, faults=faults, format="0.00E+00")
        return replace(builder.joined(value, "-", left, right), lanes=builder.lanes)

    def _builder(self, cases: CaseLanes | None, words: str) -> FormulaBuilder:
        builder = self.scope.within(self.scope.frame, self.node, words).builder(self.node, self.formula)
        return builder if cases is None else replace(builder, lanes=cases.lanes)

    def _gaps_at(self, trials: Floats, cases: CaseLanes | None) -> Floats:
        """Return the evaluator's left side less its right, for one trial value in each case."""
        frame = self.scope.frame
        take = np.arange(frame.lanes) if cases is None else cases.lanes.take
        rows = np.zeros_like(take) if cases is None else cases.rows
        trial_cases = evaluator.Cases(frame, frame.call_at(self.node, self.formula), self.value, take, rows)
        pinned = {
            name: trial_cases.cells_of(term.lifted(self.scope.lanes).value)
            for name, term in zip(self.formula.operands, self.terms[2:], strict=True)
        }
        pinned[self.formula.unknown] = frame.trial(trials[:, np.newaxis], self.value.kind)
        sides = self.formula.left, self.formula.right
        left, right = trial_cases.work(
            pinned, self.affected, lambda inner: [inner.evaluate(side, self.node) for side in sides], 2, True
        )
        return np.asarray(left.cells[:, 0] - right.cells[:, 0])

    def _roots(self, cases: CaseLanes | None) -> Value:
        return self.value if cases is None else self.value.at(cases.lanes.take, cases.rows)

    def answer(self, cases: CaseLanes) -> Term:
        state = self.scope.state
        mark, first = state.mark(), len(state.areas)
        found = None if self.is_through_a_model else self._live(cases)
        if found and sum(len(area.cells) for area in state.areas[first:]) <= _MOST_CELLS:
            return found
        state.abandon(mark)
        return self.stored(cases)

    def _live(self, cases: CaseLanes) -> Term | None:
        """Write a live search, or return None if none of a fixed length finds the root that the evaluator did."""
        low, high, *operands = self._terms_for(cases)
        numbers = [_each(term.lifted(cases.lanes).value, len(cases.lanes)) for term in (low, high)]
        roots = _each(self._roots(cases), len(cases.lanes))
        run = root_search.rehearse(lambda trials: self._gaps_at(trials, cases), numbers[0], numbers[1], roots)
        if run is None:
            return None
        words = f"the search for {self.word}"
        trials = cases.repeated("Trial", run.labels)
        try:
            return root_search.write(
                self._builder(trials, words),
                run,
                replace(self._roots(cases), format=None),
                (low, high),
                lambda trial: self._gap(trial, trials, operands, words),
            )
        except LanesDiffer as differ:
            if differ.owner is not trials.lanes.owner:
                raise
        except EvaluationError:
            pass  # it has no value at some trial
        return None

    def stored(self, cases: CaseLanes | None) -> Term:
        roots, words = self._roots(cases), f"at the stored answer for {self.word}"
        builder = self._builder(cases, words)
        line_builder = replace(builder, topic=self.scope.builder(self.node).topic)
        answer = replace(builder.constant(roots), lanes=builder.lanes)
        answer = line_builder.place(answer, f"Stored answer for {self.word}", Content.ANSWERS)
        low, high, *operands = self._terms_for(cases)
        residual = builder.place(
            self._gap(answer.gapless, cases, operands, words), "Residual: left side less right"
        )
        scale = builder.constant(Value(self._scale(cases, roots, low, high)[:, np.newaxis]))
        target = builder.apply("*", residual, scale)
        target = builder.place(
            replace(target, value=replace(target.value, format="0.000")), "Goal Seek target"
        )
        template = f"AND(ABS({{0}})<={_GOAL_SEEK_PRECISION},{{1}}>={{2}},{{1}}<={{3}})"

        def write(goal: Expr, stored: Expr, bottom: Expr, top: Expr) -> Expr:
            is_solved = filled(template, Expr(goal.text), stored, bottom, top)
            return chosen(Expr(goal.is_missing), Expr(f'{stored.text}=""'), is_solved)

        holds = builder.mapped(target.value, write, target, answer, low, high)
        message = f"The stored answer for {self.word} in “{builder.subject}” no longer solves its equation."
        builder.flag(holds, message, StoredAnswer(answer.storage, residual.storage, target.storage))
        if residual.may_miss:
            return builder.mapped(roots, lambda cell, gap: cell.lacking(gap.gaps), answer, residual)
        return answer

    def _scale(self, cases: CaseLanes | None, roots: Value, low: Term, high: Term) -> Floats:
        lanes = self.scope.lanes if cases is None else cases.lanes
        count = 1 if lanes is None else len(lanes)
        root, bottom, top = [
            _each(value, count) for value in (roots, low.lifted(lanes).value, high.lifted(lanes).value)
        ]
        size = np.maximum(np.abs(root), np.minimum((top - bottom) / 100, 1.0))
        step = 1e-6 * size * np.where(root - bottom < top - root, 1, -1)
        slope = np.abs(self._gaps_at(root + step, cases) - self._gaps_at(root, cases)) / np.abs(step)
        scale = 10.0 ** np.floor(np.log10(_GOAL_SEEK_PRECISION / (slope * size * _ANSWER_PRECISION)))
        return np.where(np.isfinite(scale), scale, _GOAL_SEEK_PRECISION / _ANSWER_PRECISION)


def _each(value: Value, count: int) -> Floats:
    return np.broadcast_to(value.cells[:, 0], count)
