"""What a reviewer looks for in a workbook: the slips that Excel calculates without complaint."""

from collections import defaultdict
from collections.abc import Iterator

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.words import counted, join
from coclang.data.grid import letter
from coclang.importing.calculation import ACROSS, DOWN, Calculation, Step
from coclang.importing.formulas import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    Call,
    Constant,
    Node,
    refs,
    walk,
)
from coclang.importing.kinds import results_of
from coclang.importing.resolving import as_number
from coclang.importing.terms import spelled
from coclang.importing.workbook import Address, Range

# Numbers that convert units or stand for nothing, and so are no assumption.
_ORDINARY = frozenset({0, 0.5, 1, 2, 4, 12, 52, 100, 360, 365, 365.25, 366, 1_000, 10_000, 1_000_000})
_LONGEST_OVERTYPING = 3
_VERBS = {
    "SUM": "adds",
    "SUMPRODUCT": "adds",
    "AVERAGE": "averages",
    "FIND ROW": "searches",
    "MATCH": "searches",
}

KINDS = {
    "disagrees": "Formulas whose result differs from the stored one",
    "typed_over_formula": "Values typed over a run of formulas",
    "unlike_neighbors": "Formulas unlike their neighbors",
    "short_range": "Ranges that stop short of their table",
    "number_as_text": "Numbers stored as text",
    "hidden_cell": "Hidden cells that feed a result",
    "buried_number": "Numbers buried in formulas",
    "warning": "What coclang warns of",
}


@frozen
class Finding:
    kind: str
    cell: Address
    message: str
    is_consequence: bool = False  # of another finding, and so listed after it


def _times(step: Step, count: int) -> Step:
    return step[0] * count, step[1] * count


class Audit:
    def __init__(self, calculation: Calculation, wanted: set[Address]) -> None:
        self._calculation, self._book, self._wanted = calculation, calculation.book, wanted
        self._written = calculation.written

    def findings(self) -> Iterator[Finding]:
        for cell in self._book.cells:
            if cell in self._written and cell in self._wanted:
                yield from self._unlike_neighbors(cell)
                yield from self._short_range(cell)
                yield from self._buried_numbers(cell)
            elif cell in self._wanted and self._is_typed_number(cell):
                yield from self._typed_over(cell)
        yield from self._numbers_as_text()
        yield from self._hidden()

    def _is_typed_number(self, cell: Address) -> bool:
        found = self._book.cells.get(cell)
        return found is not None and not found.formula and not found.made_by and type(found.value) is float

    def _alike(self, cell: Address, step: Step, count: int = 1) -> bool:
        return self._calculation.are_alike(cell, _times(step, count), exactly=True)

    def _run_around(self, cell: Address, step: Step) -> Address | None:
        """Return the formula before a typed cell, if the same formula goes on after it."""
        ends = []
        for sign in (-1, 1):
            distance = 1
            while distance <= _LONGEST_OVERTYPING and self._is_typed_number(
                cell.moved(*_times(step, sign * distance))
            ):
                distance += 1
            ends.append(distance)
        before = cell.moved(*_times(step, -ends[0]))
        is_short = sum(ends) <= _LONGEST_OVERTYPING + 1
        return before if is_short and self._calculation.are_alike(before, _times(step, sum(ends))) else None

    def _run_beside(self, cell: Address, step: Step) -> Address | None:
        """Return the last of a run of formulas that ends just short of a cell, though the rest of its table goes on."""
        for sign in (-1, 1):
            toward = _times(step, sign)
            near = cell.moved(*toward)
            if not (self._alike(near, toward) and self._alike(near, toward, 2)):
                continue
            is_seed = any(ref.area.holds(cell) for ref in refs(self._written[near]))
            is_last = not self._is_typed_number(cell.moved(*_times(toward, -1)))
            # Its inputs go on into this row, so the formula could have been filled to it.
            moving = [
                one.area
                for one, other in zip(
                    refs(self._written[near]), refs(self._written[near.moved(*toward)]), strict=True
                )
                if one.area != other.area
            ]
            back = _times(toward, -1)
            inputs = [area.first.moved(*back) for area in moving]
            has_inputs = all(
                self._calculation.kind(at) is not None
                and self._calculation.kind(at) is self._calculation.kind(area.first)
                and not self._is_total(at)
                for at, area in zip(inputs, moving, strict=True)
            )
            if moving and has_inputs and is_last and not is_seed:
                return near
        return None

    def _is_total(self, cell: Address) -> bool:
        calls = self._calculation.calls(cell)
        return any(
            part.name in AGGREGATES and any(ref.area.size > 1 for ref in refs(part)) for part in calls
        ) and not any(
            self._alike(cell, step, -1) and self._alike(cell, step, -2) and self._runs_along(cell, step)
            for step in (DOWN, ACROSS)
        )

    def _runs_along(self, cell: Address, step: Step) -> bool:
        """Whether a cell's ranges lie the way that it is filled, as those of a running total do."""
        return any(
            (ref.area.height if step == DOWN else ref.area.width) > 1 for ref in refs(self._written[cell])
        )

    def _typed_over(self, cell: Address) -> Iterator[Finding]:
        for step, other in ((DOWN, ACROSS), (ACROSS, DOWN)):
            before = self._run_around(cell, step) or self._run_beside(cell, step)
            if before is None:
                continue
            # A whole row of inputs between rows of formulas is no slip.
            beside = [cell.moved(*_times(other, sign)) for sign in (-1, 1)]
            is_filled_across = self._alike(before, other) or self._alike(before, other, -1)
            if not (
                is_filled_across
                and any(
                    self._is_typed_number(at) and (self._run_around(at, step) or self._run_beside(at, step))
                    for at in beside
                )
            ):
                value = self._book.cells[cell].value
                assert isinstance(value, float)
                message = f"{value:,.10g} is typed in a run of formulas, such as {before.local}"
                yield Finding("typed_over_formula", cell, message)
                return

    def _unlike_neighbors(self, cell: Address) -> Iterator[Finding]:
        if any(self._alike(cell, step, sign) for step in (DOWN, ACROSS) for sign in (-1, 1)):
            return
        for step, other in ((DOWN, ACROSS), (ACROSS, DOWN)):
            if any(self._calculation.are_alike(cell, _times(other, sign)) for sign in (-1, 1)):
                continue
            before, after = cell.moved(*_times(step, -1)), cell.moved(*step)
            is_between = self._alike(before, step, 2) and (
                self._alike(before, step, -1) or self._alike(after, step)
            )
            is_last = isinstance(self._written[cell], Call) and self._run_beside(cell, step) == before
            if (is_between or is_last) and (
                not self._is_total(cell) or (is_between and self._is_total(before))
            ):
                message = f"its formula differs from that of the cells next to it, such as {before.local}"
                yield Finding("unlike_neighbors", cell, message)
                return

    def _short_range(self, cell: Address) -> Iterator[Finding]:
        for part in self._calculation.calls(cell):
            is_lookup = part.name in ("FIND ROW", "MATCH")
            if not is_lookup and part.name not in (*AGGREGATES, "NPV", "IRR"):
                continue
            areas = [
                ref.area
                for argument in (part.arguments[1:3] if is_lookup else [part])
                for ref in refs(argument)
            ]
            areas = [area for area in areas if area.size > 1 and area.is_strip]
            missed = [self._missed(cell, area, is_lookup) for area in areas]
            # A lookup misses a row only if it has both a key and a result.
            if any(missed) and (all(missed) or not is_lookup):
                area, cells = next(pair for pair in zip(areas, missed, strict=True) if pair[1])
                whole = Range.around(area.first, area.last, *cells)
                count = f"{area.size} of {whole.size} {'rows' if area.width == 1 else 'columns'}"
                place = area.local if area.sheet == cell.sheet else str(area)
                yield Finding(
                    "short_range",
                    cell,
                    f"it {_VERBS.get(part.name, 'takes')} {count}: {place}, of {whole.local}",
                )
                return

    def _missed(self, cell: Address, area: Range, is_lookup: bool) -> list[Address]:
        """Return the cells that a range leaves out, unless it seems meant to take only some."""
        step = DOWN if area.width == 1 else ACROSS
        if self._is_repeated(cell, area) or (not is_lookup and self._is_window(cell, step)):
            return []
        before, after = self._beyond(cell, area.first, _times(step, -1)), self._beyond(cell, area.last, step)
        end = (after or [area.last])[-1]
        is_total = any(end.moved(*_times(step, gap)) == cell for gap in (1, 2, 3))
        is_average = not any(part.name in ("SUM", "SUMPRODUCT") for part in self._calculation.calls(cell))
        if is_lookup or (is_total and not is_average):
            return [*before, *after]
        # Filled across the way that it lies, a range far from its formula picks some lines of a statement.
        other = ACROSS if step == DOWN else DOWN
        is_picking = (
            not is_total
            and any(self._alike(cell, other, sign) for sign in (-1, 1))
            and self._is_mixed(area, step)
        )
        return [] if before or is_picking else after

    def _is_mixed(self, area: Range, step: Step) -> bool:
        """Whether a range starts in the middle of its column, and not under a header."""
        return self._calculation.kind(area.first.moved(*_times(step, -1))) is Kind.PLAIN

    def _is_repeated(self, cell: Address, area: Range) -> bool:
        """Whether the cell before has the same formula and range, and so has been reported already."""
        return any(
            self._alike(cell, step, -1)
            and any(ref.area == area for ref in self._calculation.refs.get(cell.moved(*_times(step, -1)), ()))
            for step in (DOWN, ACROSS)
        )

    def _is_window(self, cell: Address, step: Step) -> bool:
        """Whether a formula is filled the way that its range lies, with the range moving along."""
        for sign in (-1, 1):
            near = cell.moved(*_times(step, sign))
            if (
                self._alike(cell, step, sign)
                and self._calculation.refs.get(near) != self._calculation.refs[cell]
            ):
                return True
        return False

    def _beyond(self, user: Address, end: Address, step: Step) -> list[Address]:
        """Return the cells past the end of a range that are of a piece with its last."""
        calculation, found = self._calculation, []
        kind, named = calculation.kind(end), {ref.area for ref in calculation.refs[user]}
        cell = end.moved(*step)
        while kind and cell != user and calculation.kind(cell) is kind:
            last, this = self._book.cells[end], self._book.cells[cell]
            is_same_sort = (
                calculation.are_alike(cell.moved(*_times(step, -1)), step)
                if this.formula
                else not last.formula
            )
            is_heading = this.is_bold != last.is_bold or this.format != last.format
            is_heading |= (
                kind is not Kind.TEXT
                and calculation.headings.is_in_series(cell)
                and not calculation.headings.is_in_series(end)
            )
            is_header = kind is Kind.TEXT and min(step) < 0 and cell.moved(*step) not in self._book.cells
            if not is_same_sort or is_heading or is_header or any(area.holds(cell) for area in named):
                break
            found.append(cell)
            cell = cell.moved(*step)
        return found

    def _buried_numbers(self, cell: Address) -> Iterator[Finding]:
        if (
            self._alike(cell, DOWN, -1)
            or self._alike(cell, ACROSS, -1)
            or self._calculation.headings.is_fixed(cell)
        ):
            return
        numbers = _operands(self._written[cell])
        for near in (cell.moved(0, -1), cell.moved(0, 1), cell.moved(-1, 0), cell.moved(1, 0)):
            others = (
                _operands(self._written[near])
                if self._calculation.are_alike(cell, (near.row - cell.row, near.column - cell.column))
                else []
            )
            if len(others) == len(numbers):  # one that counts up along a run is a year, and no assumption
                numbers = [
                    one
                    for one, other in zip(numbers, others, strict=True)
                    if abs(_size(one) - _size(other)) != 1
                ]
        shown = [
            spelled(item.value, Kind.PERCENT if item.is_percent else Kind.PLAIN).replace("_", ",")
            for item in numbers
            if _size(item) not in _ORDINARY or (item.is_percent and _size(item) not in (0, 1))
        ]
        if found := list(dict.fromkeys(shown)):
            is_filled = self._alike(cell, DOWN) or self._alike(cell, ACROSS)
            message = f"{join(found, most=4)} {'is' if len(found) == 1 else 'are'} typed inside the formula"
            yield Finding(
                "buried_number", cell, message + (", and in those filled from it" if is_filled else "")
            )

    def _numbers_as_text(self) -> Iterator[Finding]:
        codes = {cell for area in self._calculation.searched for cell in self._book.within(area)}
        for cell, found in self._book.cells.items():
            if found.formula or not isinstance(found.value, str) or cell in codes:
                continue
            text, above = found.value.strip(), cell.moved(-1, 0)
            is_read, is_among_numbers = (
                cell in self._wanted,
                above in self._wanted and self._calculation.kind(above) is Kind.PLAIN,
            )
            # A footnote's mark after a figure makes text of it too.
            figure = text.split()[0] if is_read and is_among_numbers else text
            is_code = text.isdigit() and text.startswith("0") and len(text) > 1
            if (is_read or is_among_numbers) and as_number(figure) is not None and not is_code:
                yield Finding("number_as_text", cell, f'"{text[:40]}" is text, which SUM and AVERAGE skip')

    def _hidden(self) -> Iterator[Finding]:
        def hider(cell: Address) -> str:
            sheet = self._book.sheets[cell.sheet]
            if sheet.is_hidden:
                return "sheet"
            if cell.column in sheet.hidden_columns:
                return f"column {letter(cell.column)}"
            return f"row {cell.row + 1}" if cell.row in sheet.hidden_rows else ""

        shown = [cell for cell in self._calculation.trees if cell in self._wanted and not hider(cell)]
        groups: dict[tuple[str, str], list[Address]] = defaultdict(list)
        for cell in sorted(self._calculation.precedents(shown), key=self._book.order):
            if (what := hider(cell)) and (
                self._calculation.kind(cell) is not Kind.TEXT or cell in self._written
            ):
                groups[cell.sheet, what].append(cell)
        for (_, what), cells in groups.items():
            subject = "its sheet" if what == "sheet" else what
            message = f"{subject} is hidden, and has {counted(len(cells), 'cell')} that the visible results depend on"
            yield Finding("hidden_cell", cells[0], message)


def _operands(tree: Node) -> list[Constant]:
    """Return the numbers in a formula that are calculated with, leaving out settings such as a lookup's column."""
    found = []
    for part in walk(tree):
        if isinstance(part, Call):
            is_calculation = part.name in (*ARITHMETIC, *COMPARISONS, *AGGREGATES, "PMT", "PV", "FV")
            operands = (
                part.arguments
                if is_calculation
                else part.arguments[:1]
                if part.name == "NPV"
                else results_of(part)
            )
            found += [item for item in operands if isinstance(item, Constant) and type(item.value) is float]
    return found


def _size(number: Constant) -> float:
    return abs(number.value) if isinstance(number.value, float) else 0
