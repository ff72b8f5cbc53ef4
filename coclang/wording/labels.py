"""What a reader calls a line or a table: its label, or else its name as words."""

from __future__ import annotations

import re
from dataclasses import dataclass

from coclang.graph.formulas import Call, Ref
from coclang.graph.ids import is_hidden
from coclang.graph.model import Graph, Group, Node, Sort
from coclang.syntax import tree
from coclang.wording.casing import Casing
from coclang.wording.english import as_noun, in_words, plural, singular, tidied
from coclang.wording.reading import typed_field
from coclang.wording.used import priors_of, used_filing

_NO_NOUN = re.compile(
    "^(key|name|value|time|effective)$| (of|and) |[ui]s$"
)  # for a key's label, to be made plural


def label_of(graph: Graph, name: str) -> str:
    found = graph.nodes.get(name) or graph.groups.get(name)
    if found is None:
        return in_words(name)
    label = _of_node(graph, found) if isinstance(found, Node) else _of_group(graph, found)
    return " ".join((label or in_words(name)).split())


def _of_node(graph: Graph, node: Node) -> str | None:
    if node.label:
        return node.label
    if node.table and node.sort in (Sort.ROWS, Sort.SCREEN):
        return label_of(graph, node.table)
    if isinstance(node.formula, Ref):
        # A line that repeats another is that other, unless it was given a name of its own.
        other = graph.nodes[node.formula.name]
        is_same = other.word == node.word or is_hidden(node.name) or node.sort is Sort.PARAMETER
        return _of_node(graph, other) if is_same and other is not node else None
    if isinstance(node.formula, Call) and len(node.word) < 3:
        return graph.nodes[node.formula.result.name].label  # a symbol such as `k` says nothing
    return None


def _of_group(graph: Graph, group: Group) -> str | None:
    """A scenario is told from its base by its name, if it has no label of its own."""
    base = graph.groups.get(group.base or "")
    return None if base and group.replaced and base.label == group.label else group.label


def method_label(method: tree.Method) -> str:
    return method.label or in_words(method.name.word)


def placed_label(graph: Graph, name: str) -> str:
    """With its schedule or table: "Beta (Life insurers)"."""
    label, group = label_of(graph, name), name.partition("/")[0].rpartition(".")[0]
    return f"{label} ({label_of(graph, group)})" if group else label


def is_named_method(label: str) -> bool:
    """Whether a method's label names the method, as "Blume adjustment" does, rather than what it gives."""
    return bool(re.search(r"\b(model|method|adjustment|approach|formula|CAPM)\b", label, re.IGNORECASE))


@dataclass(frozen=True)
class Count:
    """So many of a table's rows."""

    number: int
    noun: str  # in the plural

    def __str__(self) -> str:
        return f"{self.number:,} {singular(self.noun) if self.number == 1 else self.noun}"


class Labels(Casing):
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.nouns: dict[str, str] = {}  # what a `show` calls the rows of each table

    def of(self, name: str) -> str:
        """A line, column, schedule or table, as a heading."""
        return tidied(label_of(self.graph, name))

    def running(self, name: str) -> str:
        """The same in the middle of a sentence."""
        return self.lowered(self.of(name))

    def spoken(self, name: str) -> str:
        """The same to follow "the"."""
        return as_noun(self.running(name))

    def owner(self, name: str) -> str:
        """The label of the schedule or table that holds it, if any does."""
        group = name.partition("/")[0] if "/" in name else name.rpartition(".")[0]
        if not group or group not in self.graph.groups:
            return ""
        call = self.graph.invocations.get(group)
        return (
            in_words(group)
            if call and call.method.label == self.graph.groups[group].label
            else self.of(group)
        )

    def filing(self, name: str) -> str:
        """What to call the other filing that a line belongs to, if it does."""
        used = used_filing(self.graph, name)
        if not used:
            return ""
        if name := self.original(used):
            return name
        title, effective = ("".join(typed_field(self.graph, word, used)) for word in ("title", "effective"))
        if effective:
            return f"the filing effective {effective}"
        return f"the filing “{tidied(title)}”" if title else "another filing"

    def original(self, used: str = "") -> str:
        """The filing's own name for the one that it answers: of several that it uses, the one that it extends."""
        name = tidied("".join(typed_field(self.graph, "original")))
        if name and used and len(priors_of(self.graph)) > 1:
            own = (node for node in self.graph.nodes.values() if not used_filing(self.graph, node.name))
            return name * any(node.span.source.path == self.graph.groups[used].file for node in own)
        return name

    def noun(self, table: str | None) -> str:
        """What the rows of a table are, in the plural."""
        group = self.graph.groups.get(table or "")
        if group is None or len(group.keys) != 1:
            return self.nouns.get(table or "", "values")
        key = self.running(group.members[group.keys[0]])
        is_noun = len(key) > 2 and key.replace(" ", "").isalpha() and not _NO_NOUN.search(key)
        return self.nouns.get(group.name) or (plural(key) if is_noun else "rows")

    def continued(self, text: str) -> str:
        return super().continued(tidied(text))

    def count(self, number: int, table: str | None) -> Count:
        return Count(number, self.noun(table))
