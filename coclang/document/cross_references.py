"""Where each line and column is shown, and how one place is cited from another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import takewhile
from string import ascii_lowercase
from typing import Literal

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.document import model as m
from coclang.document.part_kinds import KINDS
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import closure
from coclang.reading import Definition, Reader
from coclang.reading.figures import Row
from coclang.wording.english import plural
from coclang.wording.text import Inline, PageOf, Phrase, Styled, linked, phrase, separated

Axis = Literal["line", "column", "grid"]
# A citation is coclang's own, a `ref`, or a `ref` straight after another to the same part. In an exhibit,
# where room is short, coclang's own give no page.
Form = Literal["generated", "ref", "following"]
_LONGEST_UNBROKEN = 21  # letters


@dataclass(eq=False)
class PartRef:
    """A part of the document, as references know it."""

    id: str
    label: str
    title: str
    kind: str  # "exhibit", "testimony", "report", "letter" or "slides"
    span: Span
    panels: list[TableRef] = field(default_factory=list)
    charts: list[ChartRef] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)  # the lines and columns numbered so far
    marks: set[str] = field(default_factory=set)
    row: Row | None = None  # that this sheet is repeated for
    witnesses: frozenset[str] = frozenset()

    @property
    def is_exhibit(self) -> bool:
        return self.kind == "exhibit"

    @property
    def anchor(self) -> str:
        return f"part:{self.id}"

    @property
    def name(self) -> str:
        return self.label or f"“{self.title}”"

    @property
    def cited(self) -> Inline:
        """Its name in a citation, where "Exhibit RB-7" is not to break."""
        return unbroken(self.label) if self.label else self.name

    def add_panel(self, title: str) -> TableRef:
        if not self.is_exhibit:
            self.counts.clear()
            self.marks.clear()
        self.panels.append(TableRef(self, title, len(self.panels) + 1))
        return self.panels[-1]

    def next_number(self, axis: Axis, is_mark: bool = True) -> str:
        """Number a line or a column. A mark is printed in parentheses, and means one thing in an exhibit."""
        self.counts[axis] += 1
        if is_mark and axis == "line" and self.kind == "testimony":
            # Numbers would stand beside those of the margin, and "line 3" could mean either.
            rounds, letter = divmod(self.counts[axis] - 1, len(ascii_lowercase))
            return ascii_lowercase[letter] * (rounds + 1)
        while is_mark and str(self.counts[axis]) in self.marks:
            self.counts[axis] += 1
        if is_mark:
            self.marks.add(str(self.counts[axis]))
        return str(self.counts[axis])

    def add_chart(self, span: Span) -> ChartRef:
        self.charts.append(ChartRef(self, span))
        return self.charts[-1]


@dataclass(eq=False)
class ChartRef:
    """One chart. Each part counts its own, in the order in which they are written."""

    sheet: PartRef
    span: Span

    @property
    def ordinal(self) -> int:
        return sorted(self.sheet.charts, key=lambda chart: chart.span.start).index(self) + 1

    @property
    def anchor(self) -> str:
        return f"chart:{self.sheet.id}:{self.ordinal}"

    @property
    def name(self) -> str:
        return f"Chart {self.ordinal}"


@dataclass(eq=False)
class TableRef:
    """One table. Numbers run on through the tables of an exhibit; elsewhere each table has a number itself."""

    sheet: PartRef
    title: str
    ordinal: int
    has_formulas: bool = True
    names: set[str] = field(default_factory=set)
    numbers: set[tuple[Axis, str]] = field(default_factory=set)
    keys: dict[str, frozenset[str]] = field(default_factory=dict)  # of the rows shown, by their table

    def lacks_rows_of(self, other: TableRef) -> bool:
        """Whether another table on the page has rows of the same data that this one leaves out."""
        return any(not other.keys.get(table, keys) <= keys for table, keys in self.keys.items())

    @property
    def anchor(self) -> str:
        return f"table:{self.sheet.id}:{self.ordinal}"

    @property
    def name(self) -> str:
        if not KINDS[self.sheet.kind].is_numbered:
            return f"“{self.title}”" if self.title else f"table {self.ordinal}"
        return f"Table {self.ordinal}"


@frozen(eq=False)
class WorkList:
    """A list of references, before it is cut down to the works that are cited."""

    sheet: PartRef
    table: str
    entries: dict[str, str]  # in Markdown, by the name that each is cited by
    span: Span

    def anchor(self, name: str) -> str:
        return f"work:{self.sheet.id}:{name}"


class DefinitionPriority(IntEnum):
    """Which of a line's places has the best claim to define it."""

    UNDER_ITS_COLUMN = 0
    AT_HOME = 1
    VISITING = 2


@frozen(eq=False)
class Place:
    panel: TableRef
    axis: Axis
    number: str  # none for a key, a column of text or a grid
    label: str
    anchor: str
    standing: DefinitionPriority = DefinitionPriority.AT_HOME
    within: str = ""  # which figure of its line or column: "column 4", or a scenario's heading
    column: str = ""  # the number of that column, if it is one

    @property
    def is_ambiguous(self) -> bool:
        """Whether its exhibit has the number twice, as it can where the filing gives its own."""
        return sum((self.axis, self.number) in panel.numbers for panel in self.panel.sheet.panels) > 1


class CrossReferences:
    """The places of all that is shown. Every `show` enters its own before any is written out."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._places: dict[str, list[Place]] = defaultdict(list)
        self._panels: dict[str, list[TableRef]] = defaultdict(list)
        self._anchors: Counter[str] = Counter()
        self._homes: dict[str, Place] = {}
        self.sheets: dict[str, PartRef] = {}
        self.charts: dict[str, ChartRef] = {}  # those that have IDs
        self.passages: dict[str, tuple[PartRef, Span]] = {}  # by ID
        self.work_lists: list[WorkList] = []
        # By an ID that no part has: one with sheets, or one renumbered.
        self.exhibits: dict[str, PartRef] = {}
        self.is_whole = True  # unless a `show` has failed, and may have been meant to show what is missed

    def new_anchor(self, name: str) -> str:
        self._anchors[name] += 1
        return name if self._anchors[name] == 1 else f"{name}@{self._anchors[name]}"

    def add(self, name: str, place: Place) -> None:
        self._places[name].append(place)
        place.panel.names.add(name)
        place.panel.numbers.add((place.axis, place.number))

    def add_group(self, name: str, panel: TableRef) -> None:
        self._panels[name].append(panel)

    def settle(self) -> None:
        """Choose each line's home. One that is shown only under another name has the home of that."""
        self._homes = {name: self._best(name, places) for name, places in self._places.items()}
        for name in sorted(self._places, key=lambda name: self._rank(name, self._homes[name])):
            chain = self._aliases(name)
            if not any(other in self._homes for other in chain):
                self._homes.update(dict.fromkeys(chain, self._homes[name]))

    @contextmanager
    def seen_from(self, sheet: PartRef) -> Iterator[None]:
        """While a repeated sheet is written, cite the sheets for its own row, since no others have its figures."""
        homes, panels = self._homes, self._panels
        if row := sheet.row:

            def is_alike(panel: TableRef) -> bool:
                return panel.sheet.row is not None and panel.sheet.row.key == row.key

            moved = {
                homes[name]: self._best(name, alike)
                for name, places in self._places.items()
                if homes[name].panel.sheet.row and (alike := [one for one in places if is_alike(one.panel)])
            }
            self._homes = {name: moved.get(home, home) for name, home in homes.items()}
            self._panels = {
                name: sorted(shown, key=lambda one: one.sheet.row is not None and not is_alike(one))
                for name, shown in panels.items()
            }
        try:
            yield
        finally:
            self._homes, self._panels = homes, panels

    def _best(self, name: str, places: Sequence[Place]) -> Place:
        return min(places, key=lambda place: (self._rank(name, place), _is_excerpt(place, places)))

    def _rank(self, name: str, place: Place) -> tuple[bool, bool, int, int, int]:
        """Rank a line's places. It belongs with what it is worked from, or else where it first appears."""
        nodes = self._reader.graph.nodes
        inputs = closure(nodes[name].inputs, lambda used: nodes[used].inputs if is_hidden(used) else ())
        panel, sheet = place.panel, place.panel.sheet
        near = sum(any(used in other.names for other in sheet.panels) for used in inputs)
        is_apart = not sheet.is_exhibit or sheet.row is not None
        return is_apart, not panel.has_formulas, place.standing, -near, -len(panel.names & inputs)

    def _aliases(self, name: str) -> list[str]:
        """Return the nodes that this one is only another name for, nearest first."""
        chain: list[str] = []
        while True:
            repeated = self._reader.definition(name).repeats
            name = self._reader.base_of(name) or (repeated.name if repeated else "")
            if not name or name in chain:
                return chain
            chain.append(name)

    def lineage(self, line: Definition, anchor: str = "") -> list[Definition]:
        """Return a line and each that it repeats, short of one that is defined at some place other than `anchor`."""

        def is_defined_here(other: Definition) -> bool:
            return self.anchor(other.name) in ("", anchor) or not self.is_shown(other.name)

        return [line, *takewhile(is_defined_here, line.chain[1:])]

    def is_another_witness_s(self, name: str, testimony: PartRef) -> bool:
        """Whether a line's home is in an exhibit that another testimony's witness sponsors, and this one's does not."""
        home = self.home(name)
        sponsors = home.panel.sheet.witnesses if home else frozenset()
        others = (part for part in self.sheets.values() if part.kind == "testimony" and part is not testimony)
        is_apart = bool(testimony.witnesses) and sponsors.isdisjoint(testimony.witnesses)
        return is_apart and any(sponsors & part.witnesses for part in others)

    def first_exhibit_of(self, table: str) -> TableRef | None:
        """Return the first table of an exhibit that shows a table's rows, and so lists its screens."""
        return next((shown for shown in self._panels.get(table, ()) if shown.sheet.is_exhibit), None)

    def is_shown(self, name: str) -> bool:
        return name in self._homes

    def shown_as(self, name: str) -> str:
        """Return the node if it is shown, or else the first that it stands for which is, or else the last."""
        chain = [name, *self._aliases(name)]
        return next((other for other in chain if other in self._homes), chain[-1])

    def home(self, name: str) -> Place | None:
        return self._homes.get(self.shown_as(name))

    def home_for(self, name: str, panel: TableRef) -> Place | None:
        """Return a line's home, unless it is a column in which that table's reader would miss some rows."""
        return _if_whole(self.home(name), panel)

    def nearest(self, name: str, panel: TableRef) -> Place | None:
        """Return a place in that table if there is one, or else a whole line of that exhibit, or else its home."""
        home = self.home(name)
        places = self._places.get(name) or [*filter(None, [home]), *self._places.get(self.shown_as(name), [])]
        in_table = (place for place in places if place.panel is panel)
        in_exhibit = (place for place in places if place.panel.sheet is panel.sheet and not place.within)
        is_home_near = home is not None and home.panel.sheet is panel.sheet and not home.within
        found = next(in_table, None) or (home if is_home_near else next(in_exhibit, home))
        return _if_whole(found, panel)

    def anchor(self, name: str) -> str:
        home = self.home(name)
        return home.anchor if home else ""

    def one_to_a_sheet(self, panels: Iterable[TableRef]) -> list[TableRef]:
        """Return the first of those in each part, in the order of the document."""
        firsts = {panel.sheet: panel for panel in reversed(list(panels))}
        return [firsts[sheet] for sheet in self.sheets.values() if sheet in firsts]

    def panel_of(self, group: str) -> TableRef | None:
        """Return where a schedule or table is shown, or at least some of it."""
        members = (place.panel for name, place in self._homes.items() if lies_in(name, group))
        panels = self._panels.get(group) or list(members)
        return min(panels, key=lambda panel: not panel.sheet.is_exhibit, default=None)


def _if_whole(place: Place | None, citing: TableRef) -> Place | None:
    return None if place and place.axis == "column" and place.panel.lacks_rows_of(citing) else place


def _is_excerpt(place: Place, places: Iterable[Place]) -> bool:
    """Whether its table shows only some of the lines or rows that the table of another of these places does."""
    if place.axis == "line":
        return any(place.panel.names < other.panel.names for other in places)
    return any(
        place.panel.lacks_rows_of(other.panel) and not other.panel.lacks_rows_of(place.panel)
        for other in places
    )


def unbroken(name: str) -> Inline:
    """Keep a name on one line, unless it is so long that this would leave a gap."""
    return Styled("unbroken", name) if len(name) <= _LONGEST_UNBROKEN else name


def cite_part(part: PartRef) -> Phrase:
    return linked((part.cited,), part.anchor, part.id)


def cite_table(table: TableRef, citing: PartRef, form: Form = "generated") -> Phrase:
    part = table.sheet
    is_named = part is citing or not part.is_exhibit or form == "following"
    target = (
        "" if form == "generated" else table.anchor
    )  # ours may stand for other tables of the part as well
    return linked(
        _citation(part, citing, target, [table.name if is_named else ""], form), table.anchor, part.id
    )


def cite_tables(tables: Sequence[TableRef], citing: PartRef) -> list[Phrase]:
    """Cite tables as the items of a list. Those of several exhibits share their word: "Exhibits 1, 2 and 3"."""
    parts = [table.sheet for table in tables]
    words = {part.label.removesuffix(part.id) for part in parts}
    are_alike = all(
        part.is_exhibit and part is not citing and part.label.endswith(f" {part.id}") for part in parts
    )
    if len(tables) < 2 or len(words) > 1 or not are_alike or not (word := words.pop().strip()).isalpha():
        return [cite_table(table, citing) for table in tables]
    first, *others = (linked((unbroken(table.sheet.id),), table.anchor, table.sheet.id) for table in tables)
    return [phrase(f"{plural(word)} ", first), *others]


def cite_chart(chart: ChartRef, citing: PartRef, form: Form = "generated") -> Phrase:
    return linked(
        _citation(chart.sheet, citing, chart.anchor, [chart.name], form), chart.anchor, chart.sheet.id
    )


def cite(place: Place, citing: PartRef, form: Form = "generated") -> Phrase:
    """Cite a place: "Exhibit RB-7, line 13", or within that exhibit just "line 13"."""
    table, part = place.panel, place.panel.sheet
    number = f"({place.number})" if place.number.isalpha() and place.number.islower() else place.number
    position = f"{place.axis} {number}" if number else f"“{place.label}”"
    needs_table = not part.is_exhibit or (bool(place.number) and place.is_ambiguous)
    pieces = dict.fromkeys((table.name if needs_table else "", position, place.within))
    target = place.anchor if place.axis == "line" else table.anchor  # a column is on all its table's pages
    return linked(_citation(part, citing, target, pieces, form), place.anchor, part.id)


def _citation(part: PartRef, citing: PartRef, target: str, pieces: Iterable[str], form: Form) -> Phrase:
    """Give the part, the page if it is a long exhibit, and then the pieces that lead to the target."""
    rest = separated(pieces, ", ")
    if part is citing:
        return rest
    has_page = bool(target) and part.is_exhibit and (form != "generated" or not citing.is_exhibit)
    if form == "following":
        return phrase(PageOf(part.id, target, "{}, ") if has_page else "", rest)
    return phrase(part.cited, PageOf(part.id, target) if has_page else "", ", " if rest else "", rest)


def parts_cited(blocks: tuple[m.Block, ...]) -> set[str]:
    """Return the IDs of the parts that some blocks refer to."""
    found: set[str] = set()
    m.rewritten(blocks, lambda piece: found.add(piece.cites) if isinstance(piece, m.Link) else None)
    return found
