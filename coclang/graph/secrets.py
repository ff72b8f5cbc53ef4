"""Which figures are confidential: those that are marked so, and all that is calculated from them until a release."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from coclang.base.diagnostics import Diagnostic, error, warning
from coclang.graph import ids, shows
from coclang.graph.formulas import Apply, Data, Formula, Ref, With
from coclang.graph.model import FILING, Graph, Group, Mark, Node, Sort, closure
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, QuotingText

_STAGES = (Sort.ROWS, Sort.SCREEN)


def _cells_of(data: Data) -> tuple[Hashable, Iterable[Hashable]]:
    """Return where a column of data lies, and its cells there, whichever table reads it."""
    if data.file:
        return (data.file, data.sheet, data.letter), data.row_numbers
    return data.span, data.cells


@dataclass
class Secrets:
    graph: Graph
    marked: dict[str, Mark] = field(default_factory=dict)  # each node that is confidential in itself
    released: dict[str, Mark] = field(default_factory=dict)

    @classmethod
    def of(cls, graph: Graph) -> Secrets:
        secrets = cls(graph)
        if secrets.marks or graph.public:
            secrets._release()
            secrets._mark()
        return secrets

    def __bool__(self) -> bool:
        return bool(self.marked) or (not self.graph.withheld and any(marked_statements(self.graph)))

    @cached_property
    def marks(self) -> dict[str, Mark]:
        """The lines, columns, tables and schedules that are marked, or that a marked exhibit or answer shows."""
        graph = self.graph
        documents = [] if graph.withheld else [*graph.every_document, *(("", one) for one in graph.documents)]
        shown = {
            name: mark
            for filing, document in documents
            for mark, items in _marked_in(document)
            for item in items
            if isinstance(item, tree.Show | tree.Chart)
            for name in shows.named_in(graph, item, filing)
        }
        return shown | dict(self.graph.confidential)

    @cached_property
    def _cells(self) -> dict[Hashable, set[Hashable]]:
        """The cells of data that are confidential, by their columns."""
        found: dict[Hashable, set[Hashable]] = {}
        for node in (self.graph.nodes[name] for name in self.marked):
            for part in () if node.sort in _STAGES else self._unstacked(node).walk():
                if isinstance(part, Data):
                    column, cells = _cells_of(part)
                    found.setdefault(column, set()).update(cells)
        return found

    def _unstacked(self, node: Node) -> Formula:
        """Return a node's formula or, for the figures of a stacked table, the formula that stacks them."""
        match node.formula:
            case Apply(function="copy", arguments=(_, Ref(name=name))) if ids.tag_of(name) == "stacked":
                return self.graph.nodes[name].formula
        return node.formula

    def is_secret_data(self, part: Formula) -> bool:
        """Whether it is a column of data with a cell that is confidential, in this table or in any other."""
        if not isinstance(part, Data):
            return False
        column, cells = _cells_of(part)
        return column in self._cells and not self._cells[column].isdisjoint(cells)

    @cached_property
    def nodes(self) -> frozenset[str]:
        """Every node whose value is confidential."""
        graph = self.graph
        if not self.marked:
            return frozenset()
        sources = [
            node.name for node in graph.nodes.values() if node.name in self.marked or self._exposes(node)
        ]

        def following(name: str) -> Iterator[str]:
            return (user for user in graph.users.get(name, ()) if user not in self.released)

        found = closure((name for name in sources if name not in self.released), following)
        # Without its rows, nothing of a table can be shown: even a column above the screen is seen through it.
        while tables := [
            table for table in self._tables if found & {*table.stages} and not found >= self._all_of(table)
        ]:
            found |= closure((name for table in tables for name in self._all_of(table)), following)
        return found

    @cached_property
    def hidden_tables(self) -> list[Group]:
        """The tables whose very rows are confidential."""
        return [table for table in self._tables if table.stages[0] in self.nodes]

    def is_told_by(self, quote: Quote) -> bool:
        """Whether a figure in a label, title, source or reason is confidential."""
        reworks = any(isinstance(part, tree.With) for part in quote.figure.walk())
        return not self.nodes.isdisjoint(self.graph.upstream(quote.quoted) if reworks else quote.quoted)

    def faults(self) -> Iterator[Diagnostic]:
        """Yield what the author must settle before either version can be built."""
        graph = self.graph
        if not (self or graph.public):
            return
        for name, mark in graph.public.items():
            node, group = graph.nodes.get(name), graph.groups.get(name)
            if node and node.calls and not node.copy_of and self._is_in_a_method(node):
                yield error(
                    "a method cannot release a figure", mark.span, "release the line that calls the method"
                )
            elif group and not group.is_table:
                yield error(
                    "a whole schedule cannot be released", mark.span, "release each line, with its reason"
                )
        for node in graph.nodes.values():
            quotes = (quote for text in node.texts if isinstance(text, QuotingText) for quote in text.quotes)
            is_printed = ids.parent_of(node.name) == FILING and node.word != "headline"
            if (is_printed and node.name in self.nodes) or any(map(self.is_told_by, quotes)):
                yield error(
                    "a field of `filing` cannot hold a confidential figure",
                    node.span,
                    "both versions print it",
                )
        for _, items in marked_statements(graph):
            for item in (item for item in items if isinstance(item, tree.Describe)):
                hint = "mark the lines that it describes, and move it to a part that is not confidential"
                yield error("`describe` cannot stand in a confidential part", item.span, hint)
        for table in self._tables:
            yield from self._faults_of(table)
            yield from self._public_originals(table)
        for name, mark in self.released.items():
            if (
                name in graph.public
                and self.marked
                and graph.upstream([name]).isdisjoint(self.nodes | self.marked.keys())
            ):
                holder = graph.groups.get(ids.parent_of(name))
                if not (holder and holder.name in self.marks):
                    yield warning(
                        "nothing confidential reaches this, so there is nothing to release", mark.span
                    )

    def _faults_of(self, table: Group) -> Iterator[Diagnostic]:
        stages = [self.graph.nodes[name] for name in table.stages]
        if (
            stages[0].calls
            or stages[0].name not in self.nodes
            or any(stage.name in self.marked for stage in stages)
        ):
            is_hidden = stages[0].name in self.nodes
            for name in table.members.values() if is_hidden else ():
                if name in self.graph.public and self.graph.nodes[name].word not in table.keys:
                    hint = "release the table’s key too, or release a total of this column"
                    yield error(
                        "this column cannot be released while its rows are confidential",
                        self.graph.public[name].span,
                        hint,
                    )
            return
        deciding = next((stage for stage in stages[1:] if self._decides(stage, table)), stages[0])
        what = "screen" if deciding.sort is Sort.SCREEN else "table"
        yield error(
            f"a confidential figure decides which rows `{table.name}` has, or their order",
            deciding.span,
            f'to release the rows, add `public "reason"` to this {what}; to withhold them, add `confidential "reason"`',
        )

    def _public_originals(self, table: Group) -> Iterator[Diagnostic]:
        """Object to a mark on a copy of another table's column, which would leave the same figures public there."""
        graph, originals = self.graph, dict[str, str]()
        for word, name in table.members.items():
            is_marked = name in self.marked and word not in table.keys
            for part in self._unstacked(graph.nodes[name]).walk() if is_marked else ():
                match part:
                    case Apply(function="copy", arguments=(_, Ref(name=other))) if not ids.is_hidden(other):
                        if other not in self.nodes and other not in self.released:
                            originals.setdefault(name, other)
        hint = "mark it confidential there, or the public version may show the same figures"
        for name, other in originals.items():
            if mark := graph.confidential.get(name):
                yield error(f"this is a copy of `{other}`, which is public", mark.span, hint)
        if originals and (mark := graph.confidential.get(table.name)):
            message = f"this table copies `{next(iter(originals.values()))}`, which is public"
            yield warning(message, mark.span, hint, tag=f"public original of {table.name}")

    def _decides(self, screen: Node, table: Group) -> bool:
        """Whether a screen tests something that would be confidential even if the table's rows were not."""
        if screen.name in self.released:
            return False
        tested = (name for part in screen.formula.parts()[1:] for name in part.inputs)
        reached = closure(
            tested,
            lambda name: (
                () if name in self.released else self.graph.nodes[name].formula.inputs - {*table.stages}
            ),
        )
        return not reached.isdisjoint(self.marked)

    @staticmethod
    def _is_in_a_method(node: Node) -> bool:
        return node.sort is not Sort.PARAMETER and not node.is_edited

    @cached_property
    def _tables(self) -> list[Group]:
        return [group for group in self.graph.groups.values() if group.is_table and group.stages]

    def _all_of(self, table: Group) -> frozenset[str]:
        return frozenset(
            name for name in (*table.stages, *table.members.values()) if name in self.graph.nodes
        )

    def _release(self) -> None:
        """Release each line that is marked `public`. To release a table is to release its rows and their keys."""
        graph = self.graph
        for name, mark in graph.public.items():
            table = graph.groups.get(name)
            names = [*table.stages[:1], *(table.members[word] for word in table.keys)] if table else [name]
            self.released |= {
                one: mark for one in names if one in graph.nodes and not graph.nodes[one].copy_of
            }
        for table in self._tables:
            keys = [table.members[word] for word in table.keys]
            if keys and self.released.keys() >= set(keys) and table.name in self.marks:
                self.released.setdefault(table.stages[0], self.released[keys[0]])

    def _mark(self) -> None:
        graph, marks = self.graph, dict(self.marks)
        for name, mark in self.marks.items():
            group = graph.groups.get(name)
            # A schedule may have members that lie elsewhere, such as the table that a call is given.
            if node := graph.nodes.get(name):
                table = graph.groups.get(node.table or "")
                if table and (node.sort is Sort.SCREEN or node.word in table.keys):
                    marks[table.stages[0]] = mark
            elif group and group.base:
                marks.update(dict.fromkeys(group.replaced, mark))
        for node in graph.nodes.values():
            found = next((marks[name] for name in self._holders(node) if name in marks), None)
            is_released = any(
                name in self.released for name in (node.name, ids.owner_of(node.name)) if name in graph.nodes
            )
            if found and (
                not is_released
                or (node.name not in self.released and ids.owner_of(node.name) in graph.confidential)
            ):
                self.marked[node.name] = found

    def _holders(self, node: Node) -> Iterator[str]:
        """Yield a node's name and those of all that it lies in, and the same for what it copies or replaces."""
        name = node.name
        yield name
        yield from ids.holders_of(name)
        scenario = self.graph.groups.get(ids.parent_of(name))
        base = self.graph.groups.get(scenario.base or "") if scenario and scenario.base else None
        original = node.copy_of or ids.target_of(name) or (base.members.get(node.word) if base else None)
        if original and original != name and original in self.graph.nodes:
            yield from self._holders(self.graph.nodes[original])

    def _exposes(self, node: Node) -> bool:
        """Whether a formula gets at a secret otherwise than by naming it."""
        return any(self.is_secret_data(part) or self._reopens_a_release(part) for part in node.formula.walk())

    def _reopens_a_release(self, part: Formula) -> bool:
        """Whether a `with` calculates a released figure again. Only the figure that was released is public."""
        if not isinstance(part, With) or not self.released:
            return False
        moved = self.graph.downstream(part.replacements) - part.replacements.keys()
        return not moved.isdisjoint(self.released.keys() & self.graph.upstream(part.body.inputs))


def marked_statements(graph: Graph) -> Iterator[tuple[Mark, tuple[tree.Statement, ...]]]:
    """Yield each confidential exhibit, answer and attachment, with the statements that it covers."""
    for document in graph.documents:
        yield from _marked_in(document)
    for answer in graph.answers:
        if isinstance(answer, tree.Answer) and answer.confidential:
            yield Mark(answer.confidential, answer.span), (answer,)


def _marked_in(document: tree.Document) -> Iterator[tuple[Mark, tuple[tree.Statement, ...]]]:
    if document.confidential:
        yield Mark(document.confidential, document.span), document.block
        return
    for place, item in enumerate(document.block):
        if isinstance(item, tree.Passage | tree.Attach) and item.confidential:
            is_answer = isinstance(item, tree.Passage) and item.kind == "a"
            end = tree.end_of_answer(document.block, place) if is_answer else place + 1
            yield Mark(item.confidential, item.span), document.block[place:end]
