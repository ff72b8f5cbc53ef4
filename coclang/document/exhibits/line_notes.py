"""How each line and column of a table is accounted for: what stands beside it, and what goes in the notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, Place, TableRef, cite, cite_table
from coclang.document.exhibits.formula_notes import Explanation, Operands
from coclang.document.exhibits.notes import Mark, Notes, mark_of
from coclang.document.exhibits.shown_items import ShownItem
from coclang.document.phrasing.expansion import expanded, operands_of
from coclang.document.phrasing.remarks import lineage, reasons, source_of, workings
from coclang.graph.formulas import Ref
from coclang.graph.model import Node, Role, Sort
from coclang.wording.english import capitalized, tidied
from coclang.wording.text import Phrase, as_opening, listed, phrase, sentence, separated


class Explainer:
    def __init__(self, context: DocumentContext, panel: TableRef, axis: Axis) -> None:
        self.context, self.panel, self.axis = context, panel, axis
        self.operands = Operands(context, panel, axis)
        self.notes = Notes()

    def is_repeated(self, names: Sequence[str]) -> bool:
        """Whether this is an inset, all of whose figures an exhibit accounts for."""
        homes = [self.context.index.home(name) for name in names]
        return not self.panel.sheet.is_exhibit and all(home and home.panel.sheet.is_exhibit for home in homes)

    def cite_exhibits(self, names: Sequence[str]) -> None:
        """For an inset."""
        homes = filter(None, map(self.context.index.home, names))
        panels = self.context.index.one_to_a_sheet(home.panel for home in homes)
        if cited := [cite_table(panel, self.panel.sheet) for panel in panels]:
            self.notes.close_with(sentence("source: ", listed(cited)))

    def credit(self, slot: ShownItem) -> None:
        """Where there are no formulas, a figure that comes from somewhere else still says so."""
        origins = [
            self._origin(name, place) for name, place in zip(slot.names, slot.places, strict=True) if name
        ]
        if origins[0] and len(set(map(m.plain, origins))) == 1:
            self.notes.add(mark_of(slot.places[0]), [sentence("source: ", origins[0])])

    def _origin(self, name: str, place: Place) -> Phrase:
        chain = lineage(self.context, self.context.graph.nodes[name], place.anchor)
        formula = expanded(self.context, chain[-1])
        homes = map(self.context.index.home, (name, *(formula.names() if isinstance(formula, Ref) else ())))
        for home in filter(None, homes):
            if home.panel.sheet is not self.panel.sheet and home.panel.has_formulas:
                return cite(home, self.panel.sheet)
        return phrase(source_of(self.context, chain))

    def remark_on(self, groups: Sequence[str]) -> None:
        """The reasons given for whole schedules and tables, and what each scenario replaces."""
        for group in (self.context.graph.groups[name] for name in groups):
            label = self.context.labels.of(group.name)
            if group.because:
                self.notes.close_with(sentence(f"{label}: " * (len(groups) > 1), tidied(group.because)))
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
        formula = expanded(self.context, node)
        home = self.context.index.home(formula.name) if isinstance(formula, Ref) else None
        return (
            phrase(f"{what} from ", cite(home, self.panel.sheet)) if home else (f"other figures for {what}",)
        )

    def account_for(self, slot: ShownItem, room: int, with_sources: bool = False) -> Phrase:
        """Enter a slot's notes, and give what stands beside it: a formula of up to `room` letters."""
        pairs = [(name, place) for name, place in zip(slot.names, slot.places, strict=True) if name]
        own = [_with_source_beside(self.explain(name, place), room * with_sources) for name, place in pairs]
        variants = [capitalized(place.within) for _, place in pairs]
        formula = _one_formula(own)
        formula = as_opening(_each_formula(own, variants) if formula is None else formula)
        fits = max(map(len, m.plain(formula).split("\n"))) <= room
        sentences = [] if fits else [sentence(_on_one_line(formula))]
        self.notes.add(mark_of(pairs[0][1]), [*sentences, *_one_set_of_notes(own, variants)])
        return formula if fits else phrase("See note" * (self.axis == "line"))

    def note_on(self, mark: Mark, explanation: Explanation) -> None:
        self.notes.add(mark, filter(None, (sentence(explanation.formula), *sentences_of(explanation))))

    def explain(self, name: str, place: Place) -> Explanation:
        context, node = self.context, self.context.graph.nodes[name]
        home = context.index.home(name)
        if home and home.anchor != place.anchor and not self._is_worked_here(node):
            return Explanation(
                cite(home, self.panel.sheet), in_general=cite(replace(home, within=""), self.panel.sheet)
            )
        chain = lineage(context, node, place.anchor)
        formula = expanded(context, chain[-1])
        twin = context.index.nearest(formula.name, self.panel) if isinstance(formula, Ref) else None
        if isinstance(formula, Ref) and twin and twin.anchor == place.anchor and twin is not place:
            return self.explain(formula.name, twin)
        found = self.operands.of_node(chain[-1], place)
        if chain[-1].role is Role.JUDGMENT:
            found = self._selection(found, chain[-1], place)
        remarks = (one for own in chain for one in (*reasons(context, own), *workings(context, own)))
        # What is said of the line itself comes first, where it cannot be taken to be said of an operand.
        return replace(
            found,
            notes=(*remarks, *found.rounding, *found.notes),
            source=source_of(context, chain) or found.source,
        )

    def _is_worked_here(self, node: Node) -> bool:
        """Whether this table has all that it takes, so that the formula says more than a citation."""
        formula = expanded(self.context, node)
        is_plain = not isinstance(formula, Ref) and not node.round_to and node.role is not Role.JUDGMENT
        return is_plain and self.panel.names.issuperset(operands_of(self.context, formula) or [""])

    def _selection(self, found: Explanation, node: Node, place: Place) -> Explanation:
        """Its indication has a line of its own, unless it is another line or the selection is shown by proxy."""
        selected = separated(("selected", found.formula), ": ")
        if not node.indicated or node.indicated in self.panel.names:
            return replace(found, formula=selected)
        other = self.operands.of_node(self.context.graph.nodes[node.indicated], place)
        if not other.notes and self.panel.names.issuperset(
            self.context.graph.nodes[node.indicated].inputs or [""]
        ):
            return replace(found, formula=phrase(selected, "; indicated: ", other.formula))
        figure = self.context.figure(node.indicated, self.context.indication_format(node.name))
        said = sentence("the indication is ", separated((figure, other.formula), ": "))
        return replace(found, formula=selected, notes=(*found.notes, said, *other.notes))


def _with_source_beside(explanation: Explanation, room: int) -> Explanation:
    if explanation.formula or not 0 < len(explanation.source) <= room:
        return explanation
    return replace(explanation, formula=(explanation.source,), source="")


def sentences_of(explanation: Explanation) -> list[Phrase]:
    return [*explanation.notes, *[sentence("source: ", explanation.source)] * bool(explanation.source)]


def _one_formula(own: Sequence[Explanation]) -> Phrase | None:
    """That of all the variants, if they have the same."""
    if len({m.plain(one.formula) for one in own}) == 1:
        return own[0].formula
    return (
        own[0].in_general
        if own[0].in_general and len({m.plain(one.in_general) for one in own}) == 1
        else None
    )


def _each_formula(own: Sequence[Explanation], variants: Sequence[str]) -> Phrase:
    alike: dict[str, tuple[Phrase, list[str]]] = {}
    for one, variant in zip(own, variants, strict=True):
        if one.formula:
            alike.setdefault(m.plain(one.formula), (one.formula, []))[1].append(variant)
    return separated((phrase(", ".join(names), ": ", formula) for formula, names in alike.values()), "\n")


def _on_one_line(text: Phrase) -> Phrase:
    return tuple(piece.replace("\n", "; ") if isinstance(piece, str) else piece for piece in text)


def _one_set_of_notes(own: Sequence[Explanation], variants: Sequence[str]) -> Iterator[Phrase]:
    """What is not true of all is marked with the variants that it is true of."""
    said: dict[str, tuple[Phrase, list[str]]] = {}
    for one, variant in zip(own, variants, strict=False):
        for note in {m.plain(note): note for note in sentences_of(one)}.values():
            said.setdefault(m.plain(note), (note, []))[1].append(variant)
    for note, names in said.values():
        yield (
            note
            if len(names) == len(own)
            else phrase(m.Styled("emphasis", f"{', '.join(names)}:"), " ", note)
        )
