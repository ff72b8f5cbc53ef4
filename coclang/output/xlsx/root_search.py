"""A search for a root in a fixed number of rows: both ends, some halvings, then the Illinois form of false position.

It is rehearsed on the evaluator first. That gives the cells their stored results, and shows that it finds the root.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from coclang.base.frozen import frozen
from coclang.base.rounding import Floats
from coclang.kernel.cells import Mask
from coclang.kernel.values import Value
from coclang.output.xlsx.builder import FormulaBuilder
from coclang.output.xlsx.expressions import MISSING, Expr, filled, infix, literal
from coclang.output.xlsx.ranges import Grid, Term, broadcast

_HALVINGS, _MORE_HALVINGS = 8, 32
_REFINEMENTS = 12
_EDGE = 1e-9  # how far inside an end to start, if the equation has no value there
_NEIGHBOURHOODS = (0.05, 0.002)  # shares of the range about the root, where a pole lies between its ends
_SETTLED = 1e-11
_AGREEMENT = 1e-12

Gaps = Callable[[Floats], Floats]


@frozen
class Rehearsal:
    """Each array has a row for each case, and a column for each trial."""

    shares: tuple[Floats, Floats]  # where in its range each case starts and ends
    halvings: int
    trials: Floats
    others: Floats  # the latest trial on the other side of the root
    other_gaps: Floats

    @property
    def labels(self) -> list[str]:
        return ["Low end", "High end", *map(str, range(1, self.trials.shape[1] - 1))]


def rehearse(gaps: Gaps, low: Floats, high: Floats, roots: Floats) -> Rehearsal | None:
    gaps = partial(_zero_if_missing, gaps, np.isnan(roots))
    # A range that is many times the size of its root takes more halvings to come as near.
    sizes = np.fmax(np.abs(roots), np.minimum(high - low, 1.0) / 100)
    enough = _HALVINGS + int(np.fmax.reduce(np.log2((high - low) / sizes), initial=0.0))
    for shares in _starts(gaps, low, high, roots):
        for halvings in (enough, enough + _MORE_HALVINGS):
            run, is_settled = _run(gaps, low, high, shares, halvings)
            agrees = np.abs(run.trials[:, -1] - roots) <= _AGREEMENT * sizes
            if ((is_settled & agrees) | np.isnan(roots)).all():
                return run
    return None


def _zero_if_missing(gaps: Gaps, has_no_root: Mask, trials: Floats) -> Floats:
    found = gaps(trials)
    return np.where(has_no_root & np.isnan(found), 0.0, found)


def _starts(gaps: Gaps, low: Floats, high: Floats, roots: Floats) -> Iterator[tuple[Floats, Floats]]:
    first, last = (_EDGE * np.isnan(gaps(end))[~np.isnan(roots)].any() for end in (low, high))
    yield np.full(len(low), first), np.full(len(low), 1 - last)
    share = np.round(np.nan_to_num((roots - low) / (high - low), nan=0.5), 3)
    for reach in _NEIGHBOURHOODS:
        yield np.maximum(np.round(share - reach, 3), first), np.minimum(np.round(share + reach, 3), 1 - last)


def _run(
    gaps: Gaps, low: Floats, high: Floats, shares: tuple[Floats, Floats], halvings: int
) -> tuple[Rehearsal, Mask]:
    """Do the arithmetic of `_formulas`, and say which cases have settled."""
    trials = [np.where(share == 1, high, low + (high - low) * share) for share in shares]
    found = [gaps(trial) for trial in trials]
    others, other_gaps = [trials[0] * np.nan, trials[0]], [found[0] * np.nan, found[0]]
    for step in range(halvings + _REFINEMENTS):
        trial, gap, other, other_gap = trials[-1], found[-1], others[-1], other_gaps[-1]
        crossing = np.where(gap == other_gap, trial, trial - gap * (trial - other) / (gap - other_gap))
        trials.append((trial + other) / 2 if step < halvings else crossing)
        found.append(gaps(trials[-1]))
        has_crossed = np.sign(found[-1]) * np.sign(gap) <= 0
        others.append(np.where(has_crossed, trial, other))
        other_gaps.append(np.where(has_crossed, gap, other_gap if step < halvings else other_gap / 2))
    is_settled = (
        (np.sign(found[0]) * np.sign(found[1]) <= 0)
        & (np.abs(found[-1]) <= _SETTLED * np.median(np.abs(found[:3]), axis=0))
        & (np.abs(trials[-1] - trials[-2]) <= _SETTLED * (trials[1] - trials[0]))
        & ~np.isnan(found).any(axis=0)
    )
    return Rehearsal(
        shares, halvings, *(np.transpose(array) for array in (trials, others, other_gaps))
    ), is_settled


def write(
    builder: FormulaBuilder,
    run: Rehearsal,
    roots: Value,
    ends: tuple[Term, Term],
    gap_at: Callable[[Term], Term],
) -> Term:
    """Write the search in the builder's lanes, and return each case's answer: #N/A if it has not settled."""
    assert builder.lanes is not None
    cases, shape = builder.lanes.outer, run.trials.shape

    def blank(numbers: Floats, label: str, like: Value) -> Term:
        term = Term(
            Value(numbers.reshape(-1, 1), like.kind, format=like.format),
            np.array([[Expr("0")]]),
            lanes=builder.lanes,
        )
        return builder.references_to(builder.new_area(term, label), term)

    precise = replace(roots, format="0.0000000000%" if "%" in (roots.display or "") else "0.0000000000")
    trial = blank(run.trials, "Trial value", precise)
    gap = as_written = builder.place(gap_at(trial), "Left side less right")
    if gap.may_miss:
        gap = builder.place(builder.apply("coalesce", gap, builder.constant(0.0)), "Or 0 if missing")
    other = blank(run.others, "Last trial on the other side", precise)
    other_gap = blank(run.other_gaps, "Its weight", gap.value)
    references = [term.cells.reshape(shape) for term in (trial, gap, other, other_gap)]
    low, high = [broadcast(end, cases)[:, 0] for end in ends]
    written = [
        _formulas(
            run,
            [_start(low[case], high[case], share[case]) for share in run.shares],
            *(grids[case] for grids in references),
        )
        for case in range(shape[0])
    ]
    for place, term in enumerate((trial, other, other_gap)):
        cells = np.array([grids[place] for grids in written], dtype=object).reshape(-1, 1)
        builder.fill(term.storage, replace(term, cells=cells))
    answers = [_answer(trials, gaps) for trials, gaps in zip(references[0], references[1], strict=True)]
    middles = as_written.cells.reshape(shape)[:, 2]
    answers = [answer.lacking(middle.gaps) for answer, middle in zip(answers, middles, strict=True)]
    answer = Term(roots, np.array(answers, dtype=object).reshape(-1, 1), lanes=cases, is_noisy=True)
    return builder.set_aside(answer, "Last trial, if the search has settled")


def _start(low: Expr, high: Expr, share: float) -> Expr:
    if share in (0, 1):
        return high if share else low
    return infix(low, "+", infix(infix(high, "-", low), "*", literal(float(share))))


def _formulas(
    run: Rehearsal, ends: list[Expr], trials: Grid, gaps: Grid, others: Grid, other_gaps: Grid
) -> list[list[Expr]]:
    """Return one case's trials, other trials and their weights. The arguments are references to its cells."""
    made = [ends, [MISSING, trials[0]], [MISSING, gaps[0]]]
    for row in range(2, len(trials)):
        cells = trials[row - 1], gaps[row - 1], others[row - 1], other_gaps[row - 1], gaps[row]
        is_halving = row - 2 < run.halvings
        templates = (
            "({0}+{2})/2" if is_halving else "IF({1}={3},{0},{0}-{1}*({0}-{2})/({1}-{3}))",
            "IF(SIGN({4})*SIGN({1})<=0,{0},{2})",
            f"IF(SIGN({{4}})*SIGN({{1}})<=0,{{1}},{{3}}{'' if is_halving else '/2'})",
        )
        for column, template in zip(made, templates, strict=True):
            column.append(filled(template, *cells))
    return made


def _answer(trials: Grid, gaps: Grid) -> Expr:
    tests = (
        "SIGN({0})*SIGN({1})<=0",
        f"ABS({{3}})<={_SETTLED:G}*MEDIAN(ABS({{0}}),ABS({{1}}),ABS({{2}}))",
        f"ABS({{7}}-{{6}})<={_SETTLED:G}*({{5}}-{{4}})",
    )
    return filled(f"IF(AND({','.join(tests)}),{{7}},NA())", *gaps[[0, 1, 2, -1]], *trials[[0, 1, -2, -1]])
