"""Totals and averages: which there are, and under which column each stands."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.base.words import did_you_mean, join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import Place
from coclang.document.exhibits.rows import ChosenRows, Key
from coclang.document.exhibits.shown_items import ShownItem, figure_cell, slots_called
from coclang.graph import shows
from coclang.graph.formulas import Apply
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import FILING, Node, Role, Sort
from coclang.graph.shows import items_of
from coclang.kernel.rows import Rows
from coclang.kernel.showing import by_key
from coclang.reading import expressions as e
from coclang.reading.figures import is_single
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.builtins import WORDS
from coclang.wording.counts import counts_in, keys_present
from coclang.wording.english import capitalized
from coclang.wording.labels import Count
from coclang.wording.source import with_names

WORKED_HERE = ("sum", "mean", "median", "min", "max", "count")


def aggregate_noun(function: str) -> str:
    """Return what a footer calls an aggregate."""
    return "total" if function == "sum" else WORDS[function].pattern


def aggregate_of(context: DocumentContext, line: str, columns: Collection[str]) -> e.Aggregate | None:
    """Return a line's formula, if that is just an aggregate of the whole of one of these columns."""
    match context.reader.definition(line).stated:
        case e.Aggregate(column=e.Name(name), by=None) as aggregate if name in columns:
            return aggregate
    return None


@dataclass
class Total:
    """One figure of a footer."""

    cell: m.Cell
    function: str = ""  # if it is only that aggregate of the whole column above it
    count: Count | None = None
    line: str = ""  # the filing's line that it shows, if it is one
    place: Place | None = None


@dataclass
class Footer:
    label: str
    totals: dict[int, Total] = field(default_factory=dict)  # by the position of their slot
    is_labeled: bool = False  # so that the label says how they were worked, and no note need

    def labeled(self, context: DocumentContext, otherwise: str = "Total") -> Footer:
        """Return it with its label. A count that all its averages share joins the label."""
        totals = list(self.totals.values())
        functions, counts = {total.function for total in totals}, {total.count for total in totals}
        function = functions.pop() if len(functions) == 1 else ""
        is_average = bool(function) and WORDS[function].is_average
        count = counts.pop() if len(counts) == 1 and is_average else None
        noun, label = aggregate_noun(function) if function else "", self.label
        said = f"{noun} of {count}" if count else noun
        line = totals[0].line if len(totals) == 1 else ""
        if not label and line and (context.graph.nodes[line].label or not said):
            label = context.labels.of(line)
        is_labeled = bool(count) or (bool(function) and not is_average and (not label or function == "sum"))
        if label and count:
            label += f" ({count})" if noun in label.lower() or "average" in label.lower() else f" ({said})"
        label = label or capitalized(said) or otherwise
        return replace(self, label=label, is_labeled=is_labeled)


@frozen
class FooterReader:
    context: DocumentContext
    slots: Sequence[ShownItem]
    rows: Rows
    scope: tuple[str, ...]  # where a name is looked for before the top level

    def unasked(self) -> list[Footer]:
        """Make footers of the lines of the filing that are only an aggregate of one of these columns."""
        graph, footers = self.context.graph, dict[tuple[object, ...], list[Footer]]()
        labels: dict[tuple[object, ...], str] = {}
        for position, slot in enumerate(self.slots):
            for node in (graph.nodes[name] for name in graph.users.get(slot.name, ())):
                if self._may_stand_under(node, slot) and (
                    found := aggregate_of(self.context, node.name, [slot.name])
                ):
                    options = [(word, with_names(graph, option)) for word, option in found.options.items()]
                    alike = footers.setdefault(kind := (found.function, *options), [])
                    manner = "weighted " if found.weights else "trimmed " if found.trim else ""
                    labels[kind] = capitalized(manner + WORDS[found.function].pattern)
                    if all(position in footer.totals for footer in alike):
                        alike.append(Footer(""))
                    free = next(footer for footer in alike if position not in footer.totals)
                    free.totals[position] = self._line(node, position)
        sums_first = sorted(footers, key=lambda kind: kind[0] != "sum")
        return [footer.labeled(self.context, labels[kind]) for kind in sums_first for footer in footers[kind]]

    def _may_stand_under(self, node: Node, slot: ShownItem) -> bool:
        is_line = node.sort is Sort.LINE and node.role is Role.FORMULA and not is_hidden(node.name)
        is_public = not lies_in(node.name, FILING) and (
            not node.copy_of or self.context.graph.nodes[slot.name].copy_of
        )
        return bool(is_line and is_public)

    def footer(self, line: tree.Line, rows: ChosenRows, group: m.Cell | None = None) -> Footer:
        """Read one footer. With `group`, keep only what belongs after the rows of that group, which may be nothing."""
        footer = Footer(tidied(line.label or ""))
        for written in items_of(line.expression):
            for position, total in self._totals(written, rows, group, footer.label):
                if position in footer.totals:
                    hint = "give each a row of its own, or place one with `under(column = line)`"
                    raise refuse(
                        f"this row has two figures under `{self.slots[position].word}`", written.span, hint
                    )
                footer.totals[position] = total
        return footer.labeled(self.context, "Total" if group is None else "Subtotal")

    def _totals(
        self, written: tree.Expression, rows: ChosenRows, group: m.Cell | None, label: str
    ) -> Iterator[tuple[int, Total]]:
        if isinstance(written, tree.Call) and written.name.word != "under":
            yield from self._worked(written, rows)
            return
        for position, node in self._placed(written):
            if not is_single(value := self.context.value(node.name)) and group is None:
                raise refuse(f"`{node.name}` is a column, and a footer needs a single value", written.span)
            if group is None or (is_single(value) and self._is_of(node, rows.keys, group, label)):
                yield position, self._line(node, position)
            elif value.rows is not None:
                yield from ((position, total) for total in self.keyed(node, group, self.slots[position]))

    def keyed(self, node: Node, key: m.Cell, slot: ShownItem) -> Iterator[Total]:
        """Yield a column's figure for one group, if it has one."""
        value = self.context.value(node.name)
        for row in value.positions if value.rows else ():
            if value.rows and value.rows.key(row) == (key.value,):
                pattern = self._pattern(node, slot)
                yield Total(figure_cell(value.item_at(row), pattern, node.name, value.rows.labels[row]))

    def _placed(self, written: tree.Expression) -> Iterator[tuple[int, Node]]:
        if isinstance(written, tree.Call):
            for argument in written.arguments:
                if argument.name is None:
                    raise refuse("say which column it goes under: `under(column = line)`", argument.span)
                slot = slots_called(self.slots, argument.name)[0]
                yield self.slots.index(slot), self.context.node(argument.value, *self.scope)
            return
        found = self.context.find(written, *self.scope)
        nodes = shows.nodes_of(self.context.graph, found)
        placed: dict[int, Node] = {}
        for is_by_name in (True, False):
            for node in nodes:
                position = self._column_for(node, is_by_name)
                if position is not None and node not in placed.values():
                    placed.setdefault(position, node)
        if not placed:
            hint = f"write `under(COLUMN = {found.name}{'' if isinstance(found, Node) else '.LINE'})`"
            raise refuse(f"it is not clear which column `{found.name}` goes under", written.span, hint)
        yield from placed.items()

    def _column_for(self, node: Node, is_by_name: bool) -> int | None:
        slots = [
            slot
            for slot in self.slots
            if not slot.is_indication and (slot.word == node.word or not is_by_name)
        ]
        for operand in e.names_in(self.context.reader.definition(node.name).expanded):
            for slot in slots:
                if operand in slot.names:
                    return self.slots.index(slot)
        return self.slots.index(slots[0]) if is_by_name and len(slots) == 1 else None

    def _is_of(self, node: Node, keys: Sequence[Key], group: m.Cell, label: str) -> bool:
        stated = self.context.reader.definition(node.name).stated
        is_worked = isinstance(stated, e.Function | e.Operation)
        column = self.context.reader.value_of(stated.parts[0], node.name) if is_worked else None
        covered = keys_present(column) if column else set()
        is_named = label.casefold() == m.plain(group.text).casefold()
        return covered <= {key.label for key in keys} if covered else is_named

    def _pattern(self, node: Node, slot: ShownItem) -> str | None:
        """Return a footer's format: that of its column, if it is not rounded and is the same kind of thing."""
        value, column = self.context.value(node.name), self.context.value(slot.name)
        stated = self.context.reader.definition(node.name).stated
        is_like = value.kind is column.kind and not (
            isinstance(stated, e.Aggregate) and stated.function == "count"
        )
        return slot.format if slot.format and is_like and not node.round_to else value.display

    def _line(self, node: Node, position: int) -> Total:
        slot = self.slots[position]
        cell = figure_cell(self.context.value(node.name).item, self._pattern(node, slot), node.name)
        if (found := aggregate_of(self.context, node.name, slot.names)) and not found.options:
            return Total(
                cell,
                found.function,
                counts_in(self.context.labels, self.context.reader.definition(node.name)).get(found.formula),
                node.name,
            )
        return Total(cell, line=node.name)

    def _worked(self, call: tree.Call, rows: ChosenRows) -> Iterator[tuple[int, Total]]:
        function = call.name.word
        if function not in WORKED_HERE or any(argument.name for argument in call.arguments):
            known = join([f"`{name}`" for name in WORKED_HERE], "or")
            hint = did_you_mean(function, set(WORKED_HERE) - {function}) or shows.NAME_IT
            raise refuse(f"a footer can work only the plain {known} of columns", call.span, hint)
        for argument in call.arguments:
            for slot in slots_called(self.slots, argument.value):
                if sum(map(bool, slot.names)) > 1:
                    message = "a footer cannot be worked over several tables"
                    raise refuse(message, argument.span, "give it a line of its own")
                yield self.slots.index(slot), self.worked(function, slot, rows, argument)

    def worked(self, function: str, slot: ShownItem, rows: ChosenRows, written: tree.Syntax) -> Total:
        """Make the node for an aggregate of a column over some rows, and return its figure."""
        context, column = self.context, self.context.value(slot.name)
        assert column.rows is not None
        found = by_key(column, self.rows)
        covered = dict(found[key.label] for key in rows.keys if key.label in found)
        count, is_withheld = (
            sum(item is not None for item in covered.values()),
            slot.name in context.graph.withheld,
        )
        if not (count or is_withheld):
            return Total(m.Cell(), function)
        whole, labels = replace(context.graph.reference(slot.name), span=written.span), column.rows.labels
        part = shows.filtered(whole, rows.conditions)
        kept = context.worked(part, slot.name)
        if kept is None or {labels[row] for row in kept.positions} != covered.keys():
            part = shows.filtered(whole, [shows.marked(whole, (label in covered for label in labels))])
        formula = Apply(written.span, function, (part,))
        if is_withheld:
            pattern = None if function == "count" else slot.format
            return Total(figure_cell(None, pattern, context.add_node(slot.name, function, formula)), function)
        value = context.evaluation.evaluate(formula, slot.name)
        pattern = value.display if function == "count" else slot.format or column.format or value.display
        cell = figure_cell(value.item, pattern, context.add_node(slot.name, function, formula))
        return Total(cell, function, context.labels.count(count, context.graph.nodes[slot.name].table))
