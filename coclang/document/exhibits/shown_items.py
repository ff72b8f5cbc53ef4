"""What every kind of `show` is made of: numbered lines or columns, each of one node or of several alike."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.base.formats import format_fault
from coclang.base.frozen import frozen
from coclang.base.kinds import Scalar
from coclang.base.words import did_you_mean
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Axis, DefinitionPriority, PartRef, Place, TableRef
from coclang.document.settings import Settings
from coclang.graph import ids
from coclang.graph.shows import path_of
from coclang.reading import expressions as e
from coclang.reading.figures import Figure
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.word_formats import FACTOR, factor_with_change

# Writes the blocks of a `show`, once every line and column has its number.
Plan = Callable[[], tuple[m.Block, ...]]


@frozen
class Request:
    """A `show`, and where it stands."""

    context: DocumentContext
    show: tree.Show
    sheet: PartRef
    is_alone: bool  # the only one of its part
    is_headed: bool  # straight under a heading

    def panel(self, label: str, settings: Settings | None = None) -> TableRef:
        default = label if self._adds_something(label) else ""
        panel = self.sheet.add_panel(default if self.show.caption is None else tidied(self.show.caption))
        panel.has_formulas = settings is None or settings.flag("formulas", True)
        return panel

    def _adds_something(self, label: str) -> bool:
        """Whether a label says more than the exhibit's title or a heading does. One that gives units always does."""
        if not self.sheet.is_exhibit or "(" in label:
            return True
        words, title = (
            {word.rstrip("s") for word in re.findall(r"\w{4,}", text.lower())}
            for text in (label, self.sheet.title)
        )
        return not self.is_headed and not (self.is_alone and 2 * len(words & title) >= len(words))


@dataclass(eq=False)
class ShownItem:
    """A line or a column. Side by side or stacked, it has a node for each of the things shown, or "" for none."""

    word: str
    label: str
    names: tuple[str, ...]
    headings: tuple[str, ...] = ()  # that it comes under
    format: str | None = None
    is_bold: bool = False
    is_indication: bool = False
    is_factor: bool = False  # each figure is followed by the change that it makes
    places: list[Place] = field(default_factory=list)  # one for each of the names

    @property
    def name(self) -> str:
        return next(filter(None, self.names))

    def is_called(self, path: str) -> bool:
        return not self.is_indication and (path == self.word or path.removeprefix("top.") in self.names)

    def worded(self, cell: m.Cell) -> m.Cell:
        """Return one of its cells as it prints."""
        if not self.is_factor or not isinstance(cell.value, float):
            return cell
        figure = Figure.of_item(cell.value, cell.format, cell.name, cell.key)
        return replace(cell, text=(figure.worded(factor_with_change(cell.value, cell.format or "0.000")),))

    def enter(
        self,
        context: DocumentContext,
        panel: TableRef,
        axis: Axis,
        number: str,
        variants: Sequence[str],
        owners: Iterable[str],
    ) -> None:
        """Take a place in the index. `owners` are the groups that the `show` names."""
        anchor, homes = context.index.new_anchor(self.name), {"", *owners}
        for name, variant in zip(self.names, variants, strict=True):
            is_at_home = ids.parent_of(name) in homes or ids.top_of(name) in homes
            standing = DefinitionPriority.AT_HOME if is_at_home else DefinitionPriority.VISITING
            # A heading of one word serves as a name: "line 8, Static", but "line 8, policy year 2017".
            within = context.labels.lowered(variant) if " " in variant and not variant.istitle() else variant
            self.places.append(Place(panel, axis, number, self.label, anchor, standing, within))
            if name:
                context.index.add(name, self.places[-1])


def slots_called(slots: Sequence[ShownItem], written: tree.Syntax) -> list[ShownItem]:
    path = path_of(written) or written.span.text
    if found := [slot for slot in slots if slot.is_called(path)]:
        return found
    raise refuse(
        f"`{path}` is not among what is shown here",
        written.span,
        did_you_mean(path, (slot.word for slot in slots)),
    )


def adjusted(
    context: DocumentContext, slots: list[ShownItem], show: tree.Show, settings: Settings
) -> list[ShownItem]:
    """Apply `hide` and each `column` statement."""
    hidden = [slot for written in settings.items("hide") for slot in slots_called(slots, written)]
    for column in show.block:
        if isinstance(column, tree.Column):
            with context.reporting():
                for slot in slots_called(slots, column.path):
                    _restate(context, slot, column)
    return [slot for slot in slots if slot not in hidden]


def _restate(context: DocumentContext, slot: ShownItem, column: tree.Column) -> None:
    pattern = column.attributes.format
    if (
        column.header
        or column.unit
        or column.type
        or replace(column.attributes, format=None) != tree.Attributes()
    ):
        hint = "say the rest where it is defined, so that it holds wherever it is shown"
        raise refuse("in a `show`, `column` gives only a label and an `as` format", column.span, hint)
    if pattern:
        word, _, rest = pattern.value.partition(" ")
        slot.is_factor = word == FACTOR
        excel = rest.strip() if slot.is_factor else pattern.value
        if excel and (fault := format_fault(excel, context.value(slot.name).kind)):
            raise refuse(fault, pattern.span, 'formats are Excel\'s: "0.00%", "$#,##0", "0.000"')
        slot.format = excel or slot.format
    slot.label = slot.label if column.label is None else tidied(column.label)


def with_indications(context: DocumentContext, slots: Sequence[ShownItem]) -> list[ShownItem]:
    """Put its indication before each selection, unless that is among them already."""
    shown = {name for slot in slots for name in slot.names}
    made = []
    for slot in slots:
        names = tuple((name and context.graph.nodes[name].indicated) or "" for name in slot.names)
        formulas = [context.reader.definition(name).stated for name in names if name]
        if not all(isinstance(formula, e.Name) and formula.name in shown for formula in formulas):
            label = f"{slot.label}, indicated"
            pattern = slot.format or context.indication_format(slot.name)
            made.append(ShownItem(slot.word, label, names, slot.headings, pattern, is_indication=True))
        made.append(slot)
    return made


def merged_order(orders: Iterable[Sequence[str]]) -> list[str]:
    """Return every word once, each after the one that it follows in its own list."""
    merged: list[str] = []
    for order in orders:
        position = len(merged)
        for word in order:
            if word in merged:
                position = merged.index(word) + 1
            else:
                merged.insert(position, word)
                position += 1
    return merged


def figure_cell(
    item: Scalar, pattern: str | None, name: str = "", key: str | None = None, link: str = ""
) -> m.Cell:
    figure = Figure.of_item(item, pattern, name, key)
    return m.Cell((figure,) if figure else "", link, name=name, key=key, value=item, format=pattern or "")
