"""The two filings under one set of names.

What both define has the new filing's name. Hidden nodes, whose names can shift with no change of meaning, get names
of their own side, and so count as supporting lines that only that side has.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property

from coclang.base.frozen import frozen
from coclang.diff.aliases import through_aliases
from coclang.diff.graph_rewriting import Renamer, is_taken, with_nodes
from coclang.diff.priors import without_priors
from coclang.diff.redline import text_of, words_of
from coclang.diff.renamed_keys import renamings, with_new_keys
from coclang.diff.renames import find_renames, renamed
from coclang.diff.side import Side, SideReader
from coclang.diff.structural_hash import Numbering
from coclang.evaluate.evaluation import Evaluation
from coclang.graph import ids
from coclang.graph.formulas import Data
from coclang.graph.model import Graph, Node, Role
from coclang.kernel.rows import Rows
from coclang.reading import Reader
from coclang.syntax import tree


@frozen(eq=False)
class Alignment:
    old: Side
    new: Side
    renames: Mapping[str, str]
    renamed_keys: Sequence[tree.Renamed] = ()

    @property
    def shared(self) -> frozenset[str]:
        return self.new.shared

    @property
    def both(self) -> tuple[Side, Side]:
        return self.old, self.new

    @cached_property
    def lines(self) -> list[str]:
        """The nodes that both have."""
        return [name for name in self.new.graph.nodes if name in self.shared]

    @cached_property
    def tables(self) -> list[str]:
        return [
            name for name, group in self.new.graph.groups.items() if name in self.shared and group.is_table
        ]

    @cached_property
    def words(self) -> dict[str, str]:
        """One spelling on both sides for each renamed word, since another schedule may still have the old word."""
        words: dict[str, str] = {}
        for pair in self.renames.items():
            was, now = (words.get(word, word) for word in map(ids.word_of, pair))
            words = {word: now if spelling == was else spelling for word, spelling in words.items()} | {
                was: now
            }
        return words

    def is_reworded(self, old: str | None, new: str | None) -> bool:
        """Whether two texts differ, other than in the values of the figures that they quote."""
        was, now = words_of(old or "", self.words), words_of(new or "", self.words)
        return was != now and text_of(was) != text_of(now)

    def nodes(self, name: str) -> tuple[Node, Node]:
        return self.old.graph.nodes[name], self.new.graph.nodes[name]


def align(old: Evaluation, new: Evaluation) -> Alignment:
    old_priors, new_priors = Reader(old).used_filings, Reader(new).used_filings
    before, after = without_priors(old, old_priors), without_priors(new, new_priors)
    renamed_keys = renamings(before, after)
    before = with_new_keys(before, renamed_keys)
    renames = find_renames(SideReader(Evaluation(before)), SideReader(Evaluation(after)))
    before = _named(before, old_priors, renames, is_old=True)
    after = _named(after, new_priors, {}, is_old=False)
    lines = after.nodes.keys() & before.nodes.keys()
    groups = after.groups.keys() & before.groups.keys()
    shared = lines | {name for name in groups if after.groups[name].is_table == before.groups[name].is_table}
    numbering: Numbering = {}

    def side(graph: Graph, other: Graph, priors: frozenset[str]) -> Side:
        return Side(_with_plain_data(through_aliases(graph, other, lines)), shared, priors, numbering)

    return Alignment(side(before, after, old_priors), side(after, before, new_priors), renames, renamed_keys)


def renames_between(old: Evaluation, new: Evaluation) -> dict[str, str]:
    """Map each of the old filing's names that has changed to its new one."""
    graphs = (without_priors(side, Reader(side).used_filings) for side in (old, new))
    return find_renames(*(SideReader(Evaluation(graph)) for graph in graphs))


def _named(graph: Graph, priors: frozenset[str], renames: Mapping[str, str], is_old: bool) -> Graph:
    """Give a graph the names that both sides share. Everything in a prior filing becomes hidden."""

    @cache
    def rename(name: str) -> str:
        if (top := ids.top_of(name)) in priors:
            new = ids.rebased(name, top, ids.hidden_name(top, "prior"))
        else:
            new = ids.with_targets_renamed(renamed(name, renames), lambda target: renamed(target, renames))
            if (target := ids.target_of(new)) and not ids.is_hidden(ids.host_of(new)):
                # A stand-in's name holds its place in the file. Here it holds only how often it has been copied.
                return ids.stand_in_name(ids.host_of(new), generation(graph, name), target)
        return ids.marked_name(new) if is_old else new

    return Renamer(rename).graph(graph)


def generation(graph: Graph, name: str) -> int:
    """Count how often scenarios have copied a line."""
    original = graph.nodes[name].copy_of if name in graph.nodes else None
    return 1 + generation(graph, original) if original else 0


def _with_plain_data(graph: Graph) -> Graph:
    """Turn each table that is sorted, stacked or made from a range into plain data."""
    evaluation, plain = Evaluation(graph), {}
    for table in graph.groups.values():
        if not table.is_table or ids.is_hidden(table.name) or not _stands_alone(graph, table.stages[0]):
            continue
        copies = [name for name in table.members.values() if is_taken(graph.nodes[name].formula)]
        for name in (table.stages[0], *copies):
            node = graph.nodes[name]
            value = evaluation.unscreened(name)
            if value and value.rows:
                rows = Rows(table.name, value.rows.parts)
                data = Data(node.formula.span, replace(value, rows=rows), table.file)
                plain[name] = replace(node, formula=data, role=Role.DATA)
    return with_nodes(graph, {**graph.nodes, **plain}) if plain else graph


def _stands_alone(graph: Graph, rows: str) -> bool:
    is_worked = not isinstance(graph.nodes[rows].formula, Data)
    owner = ids.owner_of(rows)
    return is_worked and all(ids.hangs_from(name, owner) for name in graph.upstream([rows]))
