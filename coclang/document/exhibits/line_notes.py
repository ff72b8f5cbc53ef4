"""How each line and column of a table is accounted for: what stands beside it, and what goes in the notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, Place, TableRef, cite, cite_tables
from coclang.document.exhibits.formula_notes import Explanation, FormulaNotes
from coclang.document.exhibits.notes import Mark, Notes, mark_of
from coclang.document.exhibits.shown_items import ShownItem
from coclang.graph.model import Node, Sort
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.definitions import source_along
from coclang.reading.typography import tidied
from coclang.wording.english import capitalized
from coclang.wording.remarks import remarks_on
from coclang.wording.text import Phrase, as_opening, listed, phrase, sentence, separated

_CARRIED = "A figure that is said to be rounded is carried forward as rounded."
_UNROUNDED = (
    "Unless it is said to be rounded, a figure is carried forward unrounded, so a result may differ from"
    " one calculated from the figures as printed."
)


class Explainer:
    def __init__(self, context: DocumentContext, panel: TableRef, axis: Axis) -> None:
        self.context, self.panel, self.axis = context, panel, axis
        self.formulas = FormulaNotes(context, panel, axis)
        self.notes = Notes()

    def gathered(self) -> tuple[m.Note, ...]:
        """Return the table's notes. The last are those that an exhibit needs only once, and its equations."""
        formulas = self.formulas
        general = _UNROUNDED if formulas.has_hidden_digits else _CARRIED if formulas.has_rounding else ""
        once = [m.Note(general, is_general=True)] if general else []
        equations = (m.Note("", equation=equation) for equation in formulas.equations)
        return (*self.notes.gathered(), *once, *equations)

    def is_repeated(self, names: Sequence[str]) -> bool:
        """Whether this is an inset, all of whose figures an exhibit accounts for."""
        homes = [self.context.index.home(name) for name in names]
        return not self.panel.sheet.is_exhibit and all(home and home.panel.sheet.is_exhibit for home in homes)

    def cite_exhibits(self, names: Sequence[str]) -> None:
        """Cite the exhibits that an inset repeats."""
        homes = filter(None, map(self.context.index.home, names))
        panels = self.context.index.one_to_a_sheet(home.panel for home in homes)
        if cited := cite_tables(panels, self.panel.sheet):
            self.notes.close_with(sentence("source: ", listed(cited)))

    def credit(self, item: ShownItem) -> None:
        """Say where a figure comes from, in a table that has no formulas."""
        origins = [
            self._origin(name, place) for name, place in zip(item.names, item.places, strict=True) if name
        ]
        if origins[0] and len(set(map(m.plain, origins))) == 1:
            self.notes.add(mark_of(item.places[0]), [sentence("source: ", origins[0])])

    def _origin(self, name: str, place: Place) -> Phrase:
        chain = self.context.index.lineage(self.context.reader.definition(name), place.anchor)
        named = chain[-1].expanded
        homes = map(self.context.index.home, (name, named.name) if isinstance(named, e.Name) else (name,))
        for home in filter(None, homes):
            if home.panel.sheet is not self.panel.sheet and home.panel.has_formulas:
                return cite(home, self.panel.sheet)
        return phrase(tidied(source_along(chain)))

    def remark_on(self, groups: Sequence[str]) -> None:
        """Enter the reasons given for whole schedules and tables, and what each scenario replaces."""
        for group in (self.context.graph.groups[name] for name in groups):
            label = self.context.labels.of(group.name)
            if group.because:
                self.notes.close_with(
                    sentence(f"{label}: " if len(groups) > 1 else "", tidied(group.because))
                )
            if group.base and group.replaced:
                base = self.context.labels.of(group.base)
                self.notes.close_with(
                    sentence(f"“{label}” is “{base}” with ", self._replaced(group.replaced))
                )

    def _replaced(self, names: Sequence[str]) -> Phrase:
        nodes = [self.context.graph.nodes[name] for name in names]
        tables = {node.table: None for node in nodes if node.table and node.sort is Sort.ROWS}
        changes = [phrase(f"other data for {self.context.labels.running(table)}") for table in tables]
        for node in nodes:
            if node.table not in tables:
                changes.append(self._replacement(node))
        return listed(changes)

    def _replacement(self, node: Node) -> Phrase:
        what = self.context.labels.running(node.name)
        if figure := self.context.figure(node.name):
            return phrase(f"{what} at ", figure)
        named = self.context.reader.definition(node.name).expanded
        home = self.context.index.home(named.name) if isinstance(named, e.Name) else None
        return (
            phrase(f"{what} from ", cite(home, self.panel.sheet)) if home else (f"other figures for {what}",)
        )

    def account_for(self, item: ShownItem, room: int, with_sources: bool = False) -> Phrase:
        """Enter a slot's notes, and give what stands beside it: a formula of up to `room` letters."""
        pairs = [(name, place) for name, place in zip(item.names, item.places, strict=True) if name]
        explained = [
            _with_source_beside(self.explain(name, place), room if with_sources else 0)
            for name, place in pairs
        ]
        variants = [capitalized(place.within) for _, place in pairs]
        formula = _one_formula(explained)
        formula = as_opening(_each_formula(explained, variants) if formula is None else formula)
        fits = max(map(len, m.plain(formula).split("\n"))) <= room
        sentences = [] if fits else [sentence(_on_one_line(formula))]
        self.notes.add(mark_of(pairs[0][1]), [*sentences, *_one_set_of_notes(explained, variants)])
        return formula if fits else phrase("See note" if self.axis == "line" else "")

    def note_on(self, mark: Mark, explanation: Explanation) -> None:
        self.notes.add(mark, filter(None, (sentence(explanation.formula), *sentences_of(explanation))))

    def explain(self, name: str, place: Place) -> Explanation:
        context, line = self.context, self.context.reader.definition(name)
        home = context.index.home_for(name, self.panel)
        if home and home.anchor != place.anchor and not self._is_calculated_here(line):
            in_general = cite(replace(home, within=""), self.panel.sheet)
            return Explanation(cite(home, self.panel.sheet), in_general=in_general)
        chain = context.index.lineage(line, place.anchor)
        last = chain[-1]
        twin = context.index.nearest(last.repeats.name, self.panel) if last.repeats else None
        if last.repeats and twin and twin.anchor == place.anchor and twin is not place:
            return self.explain(last.repeats.name, twin)
        found = self.formulas.of_line(last, place)
        if last.origin is Origin.SELECTED:
            found = self._selection(found, last, place)
        remarks = (remark for link in chain for remark in remarks_on(context.labels, link))
        # What is said of the line itself comes first, where it cannot be taken to be said of an operand.
        notes = (*remarks, *found.rounding, *found.notes)
        return replace(found, notes=notes, source=tidied(source_along(chain)) or found.source)

    def _is_calculated_here(self, line: Definition) -> bool:
        """Whether this table has all that it takes, so that the formula says more than a citation."""
        is_plain = (
            line.origin is Origin.CALCULATED and not line.rounding and not isinstance(line.expanded, e.Name)
        )
        return is_plain and self.panel.names.issuperset(e.names_in(line.expanded) or [""])

    def _selection(self, found: Explanation, line: Definition, place: Place) -> Explanation:
        """Mark a selection, and give its indication unless that has a line of its own."""
        selected = separated(("selected", found.formula), ": ")
        if not line.indication or line.indication.name in self.panel.names:
            return replace(found, formula=selected)
        other = self.formulas.of_line(line.indication, place)
        if not other.notes and self.panel.names.issuperset(line.indication.node.inputs or [""]):
            return replace(found, formula=phrase(selected, "; indicated: ", other.formula))
        figure = self.context.figure(line.indication.name, self.context.indication_format(line.name))
        said = sentence("the indication is ", separated((figure, other.formula), ": "))
        return replace(
            found, formula=selected, notes=(*found.notes, said, *other.notes), gives_indication=True
        )


def _with_source_beside(explanation: Explanation, room: int) -> Explanation:
    if explanation.formula or not 0 < len(explanation.source) <= room:
        return explanation
    return replace(explanation, formula=(explanation.source,), source="")


def sentences_of(explanation: Explanation) -> list[Phrase]:
    source = [sentence("source: ", explanation.source)] if explanation.source else []
    return [*explanation.notes, *source]


def _one_formula(explained: Sequence[Explanation]) -> Phrase | None:
    """Return the formula of all the variants, if they have the same."""
    if len({m.plain(one.formula) for one in explained}) == 1:
        return explained[0].formula
    return (
        explained[0].in_general
        if explained[0].in_general and len({m.plain(one.in_general) for one in explained}) == 1
        else None
    )


def _each_formula(explained: Sequence[Explanation], variants: Sequence[str]) -> Phrase:
    alike: dict[str, tuple[Phrase, list[str]]] = {}
    for one, variant in zip(explained, variants, strict=True):
        if one.formula:
            alike.setdefault(m.plain(one.formula), (one.formula, []))[1].append(variant)
    return separated((phrase(", ".join(names), ": ", formula) for formula, names in alike.values()), "\n")


def _on_one_line(text: Phrase) -> Phrase:
    return tuple(piece.replace("\n", "; ") if isinstance(piece, str) else piece for piece in text)


def _one_set_of_notes(explained: Sequence[Explanation], variants: Sequence[str]) -> Iterator[Phrase]:
    """Yield each note once. One that is not true of all the variants names those that it is true of."""
    said: dict[str, tuple[Phrase, list[str]]] = {}
    for one, variant in zip(explained, variants, strict=False):
        for note in {m.plain(note): note for note in sentences_of(one)}.values():
            said.setdefault(m.plain(note), (note, []))[1].append(variant)
    for note, names in said.values():
        yield (
            note
            if len(names) == len(explained)
            else phrase(m.Styled("emphasis", f"{', '.join(names)}:"), " ", note)
        )
