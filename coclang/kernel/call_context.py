"""The place where a kernel function is at work: how it lines columns up, reports faults and counts its work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coclang.base import limits
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.rounding import Floats
from coclang.base.source import Span
from coclang.base.words import join
from coclang.kernel.cells import Mask, Positions, spell
from coclang.kernel.faults import EvaluationError, Exhausted, Fault, FaultLog, LanesDiffer
from coclang.kernel.rows import NOWHERE, Rows
from coclang.kernel.values import MISSING, Value, first_faults

# Lanes are worked in batches of at most this many cells, which bounds memory.
BATCH = 2**19

# What one call into numpy costs, in steps of work.
_OVERHEAD = 12_000

# A message, or a function that writes it for a lane and a row.
Words = str | Callable[[int, int], str]


@dataclass
class WorkLog:
    """What one evaluation has spent, and its faults."""

    log: FaultLog = field(default_factory=FaultLog)
    work: int = 0
    held: int = 0
    doubts: dict[str, str] = field(default_factory=dict)  # each node that met something unusual, and its tag
    enforced: frozenset[str] = frozenset()  # the nodes for which that is a fault
    scans_coarsely: bool = False  # a `solve` first looks for its root in a few wide steps

    def fit(self, lanes: int, width: int) -> None:
        """Have the lanes worked in batches if an array of this shape would be too large."""
        if lanes > 1 and lanes * width > BATCH:
            raise LanesDiffer(np.arange(lanes) // max(BATCH // width, 1))


@frozen(slots=True)
class CallContext:
    work_log: WorkLog
    node: str
    span: Span
    name: str = ""  # of the function

    def fault(self, message: str, *hints: str) -> Fault:
        return Fault(message, self.span, self.node, hints)

    def error(self, message: str, *hints: str) -> EvaluationError:
        return EvaluationError(self.fault(message, *hints))

    def faulted(self, fault: Fault) -> Value:
        """Return a single value that carries a fault."""
        number = self.work_log.log.record(np.ones((1, 1), dtype=bool), lambda lane, row: fault)
        return replace(MISSING, faults=number)

    def spend(self, lanes: int, width: int = 1, effort: int = 1) -> None:
        """Count the work of making an array of this shape, at `effort` steps for each cell. Call it beforehand."""
        self.work_log.fit(lanes, width)
        self.work_log.work += lanes * width * effort + _OVERHEAD
        if self.work_log.work > limits.WORK:
            message = f"this filing needs more calculation than the limit of {limits.WORK:,} steps"
            hint = "each `solve` works its equation about a thousand times, so a `solve` inside another is costly"
            raise Exhausted(self.fault(message, hint))

    def flag(self, value: Value, where: Mask, message: Words, *hints: Words) -> Value:
        """Return `value` with a fault in some cells."""
        if not where.any():
            return value
        rows, where = value.rows, np.broadcast_to(where, np.broadcast_shapes(where.shape, value.cells.shape))

        def describe(lane: int, row: int) -> Fault:
            first, *rest = (text if isinstance(text, str) else text(lane, row) for text in (message, *hints))
            key = rows.spelled(row) if rows and not rows.is_list else ""
            return Fault(first, self.span, self.node, tuple(filter(None, rest)), key)

        faults = first_faults([value.faults, self.work_log.log.record(where, describe)])
        return replace(value, cells=np.where(where, np.nan, value.cells), faults=faults)

    def finite(self, value: Value, given: Mask | bool = True) -> Value:
        """Flag what is not a finite number, among the cells whose inputs were `given`."""
        return self.flag(value, ~np.isfinite(value.cells) & given, "the result is too large to be a number")

    # What a function may ask of its arguments

    def expect(self, value: Value, *kinds: Kind) -> None:
        """Raise an error unless the value is of one of these kinds, where PLAIN stands for any number."""
        if (Kind.PLAIN if value.kind.is_number else value.kind) not in kinds and not value.is_blank:
            wanted = join([f"{kind}s" for kind in kinds], "or")
            raise self.error(
                f"`{self.name}` takes {wanted}, and this is {_described(value)}", *_kind_hints(value, kinds)
            )

    def common_kind(self, values: Sequence[Value]) -> Kind:
        """Return the kind of a choice among some values."""
        given = [value for value in values if not value.is_blank]
        kinds = {value.kind for value in given}
        if all(kind.is_number for kind in kinds):
            return next((kind for kind in (Kind.MONEY, Kind.PERCENT) if kind in kinds), Kind.PLAIN)
        if len(kinds) > 1:
            other = next(value for value in given if value.kind is not given[0].kind)
            raise self.error(f"this mixes {_described(given[0])} with {_described(other)}")
        return given[0].kind

    def rows_of(self, value: Value) -> Rows:
        """Return the rows of a value that a function takes whole."""
        self._refuse_columns(value)
        if value.rows is None:
            raise self.error(f"`{self.name}` takes a column, and this is a single value")
        if value.rows.is_step:
            raise self.error(
                f"`{self.name}` needs the whole of a column that is still being rolled forward",
                "a column may use itself only through `lag` or `lead`",
            )
        return value.rows

    def uniform(self, array: Floats | Mask) -> Floats:
        """Return the one lane of something that decides which rows there are, and so must not differ by lane."""
        cells = np.asarray(array, dtype=np.float64)
        if len(cells) > 1:
            _, groups = np.unique(np.nan_to_num(cells, nan=np.inf), axis=0, return_inverse=True)
            if groups.any():
                raise LanesDiffer(groups.ravel())
        return np.asarray(cells[0])

    def sound(self, value: Value) -> Value:
        """Return the value, or raise its first fault. One that decides which rows there are cannot carry a fault."""
        faults = value.visible_faults
        if faults is not None and faults.any():
            self.uniform(np.asarray(faults.any(axis=1, keepdims=True)))
            raise EvaluationError(self.work_log.log[faults[faults != 0][0]])
        return value

    def single(self, value: Value) -> float:
        """Return the one cell of a value that steers a function; NaN if it is a column."""
        self._refuse_columns(value)
        return float(self.uniform(self.sound(value).cells)[0]) if value.rows is None else np.nan

    def setting(self, value: Value, name: str, kind: Kind = Kind.PLAIN) -> int:
        """Return a single whole number or condition that steers a function."""
        self.expect(value, kind)
        cell = self.single(value)
        if not 0 <= cell < 2**53 or abs(cell - round(cell)) > 1e-9:
            wanted = "`true` or `false`" if kind is Kind.CONDITION else "one whole number, zero or more"
            raise self.error(f"`{name}` must be {wanted}")
        return round(cell)

    # Lining columns up by key

    def align(self, values: Sequence[Value]) -> list[Value]:
        """Put every column on the same rows, in the same order. Keys that do not match are an error."""
        for value in values:
            self._refuse_columns(value)
        columns = [value for value in values if value.rows is not None]
        base = max(columns, key=_precedence) if columns else values[0]
        self.spend(max([value.lanes for value in values]), base.cells.shape[1])
        if len(columns) < 2:
            return list(values)
        return [self.onto(base, value, exactly=True) for value in values]

    def onto(self, base: Value, value: Value, exactly: bool = False) -> Value:
        """Put `value` on the rows of `base`. It must have them all, and if `exactly`, no others."""
        self._refuse_columns(value)
        if value.rows is None or base.rows is None:
            return value
        if value.rows is base.rows and value.present is base.present:
            is_alike = value.is_screened == base.is_screened
            return value if is_alike else replace(value, is_screened=base.is_screened)
        if value.rows.is_list != base.rows.is_list:
            raise self.error(
                "a list and a column cannot be combined: columns go together by key, never by position",
                "make the list a column of the table, or a table of its own with the same keys",
            )
        if value.rows.is_crossed_with(base.rows):
            keys = [f"{rows.name} has `key {', '.join(rows.words)}`" for rows in (base.rows, value.rows)]
            raise self.error(f"the keys do not match: {', and '.join(keys)}", "name them in the same order")
        positions = value.rows.positions_of(base.rows)
        moved = value if value.rows is base.rows else gather(value, positions, base.rows)
        lacking = np.flatnonzero((base.kept & ~moved.kept).any(axis=0))
        spare = np.zeros(0, dtype=bool)
        if exactly and not base.rows.is_step:
            spare = np.array(value.kept.any(axis=0))
            matched = positions != NOWHERE
            unwanted = np.asarray((moved.kept & ~base.kept).any(axis=0) & (not base.is_screened))
            spare[positions[matched]] = unwanted[matched]
        if len(lacking) or spare.any():
            raise self._mismatch(base.rows, lacking, value.rows, np.flatnonzero(spare))
        return replace(moved, present=base.present, is_screened=base.is_screened)

    def combine(self, values: Sequence[Value], cells: Floats, kind: Kind, format: str | None = None) -> Value:
        """Return the result of working aligned values row by row."""
        base = next((value for value in values if value.rows is not None), values[0])
        if cells.shape[1] != base.cells.shape[1]:
            cells = np.broadcast_to(cells, (len(cells), base.cells.shape[1]))
        faults = first_faults(value.faults for value in values)
        if faults is not None:
            faults = np.broadcast_to(faults, (len(faults), cells.shape[1]))
            cells = np.where(faults != 0, np.nan, cells)
        in_percents = all(value.in_percents for value in values)
        return Value(
            cells, kind, base.rows, base.present, faults, format, in_percents, is_screened=base.is_screened
        )

    def _refuse_columns(self, value: Value) -> None:
        if value.columns:
            raise self.error(
                "a list of columns fits only an aggregate, as in `mean([a, b])`, or a regression"
            )

    def _mismatch(
        self, left: Rows, left_only: Positions, right: Rows, right_only: Positions
    ) -> EvaluationError:
        if left.is_list:
            return self.error(f"these lists differ in length: {len(left):,} and {len(right):,}")
        sides = [(left, left_only, right), (right, right_only, left)]
        if left.name == right.name:
            keys = [_keys(rows, only) for rows, only, _ in sides if len(only)]
            return self.error(
                f"these columns of {left.name} have different rows: only one of them has {' or '.join(keys)}",
                "filter the whole formula, as in `a * b where ...`, or write `if ... then a else missing`",
            )
        found = [
            f"{rows.name} has {_keys(rows, only)}, which {other.name} lacks"
            for rows, only, other in sides
            if len(only)
        ]
        folded = {fold(left.labels[row]): row for row in left_only[:1000].tolist()}
        twins = [
            (folded[key], row)
            for row in right_only[:1000].tolist()
            if (key := fold(right.labels[row])) in folded
        ]
        hint = "to take each row's match, look it up: `other.column[key]`, or `lookup(other.column, key, missing)`"
        if twins:
            hint = (
                f"{left.spelled(twins[0][0])} and {right.spelled(twins[0][1])} differ only in case or spacing"
            )
        return self.error(f"the keys do not match: {'; '.join(found)}", hint)


def _precedence(column: Value) -> tuple[bool, bool]:
    """Rank a column: the highest of several lends its rows to the result."""
    return column.rows is not None and column.rows.is_step, column.is_screened


def gather(value: Value, positions: Positions, rows: Rows) -> Value:
    """Return a column's cells at `positions`, as a column on `rows`. A row from NOWHERE is not present."""
    if not value.cells.shape[1]:
        return replace(
            value,
            cells=np.full((1, len(rows)), np.nan),
            rows=rows,
            present=np.zeros((1, len(rows)), bool),
            faults=None,
        )
    moved = value.rearranged(lambda array: array[:, positions], rows)
    found = positions != NOWHERE
    return moved if found.all() else replace(moved, present=moved.kept & found)


def given(*values: Value) -> Mask:
    """Return where none of some aligned values is missing."""
    missing = np.isnan(values[0].cells)
    for value in values[1:]:
        missing = missing | np.isnan(value.cells)
    return ~missing


def spelled(value: Value, lane: int, row: int, digits: int = 10) -> str:
    lanes, width = value.cells.shape
    return spell(value.cells[min(lane, lanes - 1), min(row, width - 1)], value.kind, digits)


def fold(key: str) -> str:
    return "".join(key.casefold().split())


def _keys(rows: Rows, positions: Positions) -> str:
    form = "[{}]" if len(rows.parts) > 1 else "{}"
    shown = [form.format(rows.spelled(row)) for row in positions[:5].tolist()]
    return join([*shown, f"{len(positions) - 5:,} more"] if len(positions) > 5 else shown)


def _described(value: Value) -> str:
    cells = value.cells[~np.isnan(value.cells)]
    example = f" ({spell(cells[0], value.kind)})" if len(cells) and value.kind is not Kind.CONDITION else ""
    return ("text" if value.kind is Kind.TEXT else f"a {value.kind}") + example


def _kind_hints(value: Value, wanted: Sequence[Kind]) -> tuple[str, ...]:
    if value.kind is Kind.CONDITION:
        return ("to make a number of a condition, write `if ... then 1 else 0`",)
    return ("compare it with something, as in `x > 0`",) if Kind.CONDITION in wanted else ()
