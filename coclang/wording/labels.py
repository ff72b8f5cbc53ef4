"""What a reader calls a line or a table: its label, or else its name as words."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from coclang.base.frozen import frozen
from coclang.graph.ids import is_hidden, owner_of, parent_of
from coclang.graph.model import Sort
from coclang.reading import Figure, Reader
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.casing import Casing
from coclang.wording.english import as_noun, in_words, is_plural, plural, singular, small_in_words
from coclang.wording.text import Phrase, phrase

_BARE_NUMBER = re.compile(r"\d{1,3}(\.\d+)?")  # which a year, a percentage or an amount is not
_NO_NOUN = re.compile(
    "^(key|name|value|time|effective)$| (of|and) |[ui]s$"
)  # for a key's label, to be made plural


def method_label(method: tree.Method) -> str:
    return method.label or in_words(method.name.word)


def is_named_method(label: str) -> bool:
    """Whether a method's label names the method, as "Blume adjustment" does, rather than what it gives."""
    return bool(re.search(r"\b(model|method|adjustment|approach|formula|CAPM)\b", label, re.IGNORECASE))


@frozen
class Count:
    """So many of a table's rows."""

    number: int
    noun: str  # in the plural

    def __str__(self) -> str:
        return f"{self.number:,} {self.agreeing}"

    @property
    def aloud(self) -> str:
        return f"{small_in_words(self.number)} {self.agreeing}"

    @property
    def agreeing(self) -> str:
        return singular(self.noun) if self.number == 1 else self.noun


class Labels(Casing):
    """What the lines, columns, schedules and tables of one filing are called."""

    def __init__(self, reader: Reader, nouns: Mapping[str, str] | None = None) -> None:
        super().__init__(reader)
        self._nouns = nouns or {}  # what a `show` calls the rows of each table

    def typed(self, name: str) -> str:
        """Return a label as it was typed, or else the name as words."""
        label, node = None, self.graph.nodes.get(name)
        if node and node.table and node.sort in (Sort.ROWS, Sort.SCREEN) and not node.label:
            return self.typed(node.table)
        if node:
            label = self.reader.definition(name).label
        elif group := self.graph.groups.get(name):
            # A scenario is told from its base by its name, if it has no label of its own.
            base = self.graph.groups.get(group.base or "")
            label = None if base and group.replaced and base.label == group.label else group.label
        return " ".join((label or in_words(name)).split())

    def of(self, name: str) -> str:
        """Return a label as a heading."""
        return tidied(self.typed(name))

    def running(self, name: str) -> str:
        """Return a label as it reads in the middle of a sentence."""
        return self.lowered(self.of(name))

    def spoken(self, name: str) -> str:
        """Return a label as it follows "the"."""
        return as_noun(self.running(name))

    def is_year(self, name: str) -> bool:
        """Whether a column holds years, as its label and its figures both say."""
        value = self.reader.get(name)
        years = value.items() if value and value.rows and self.running(name).endswith("year") else []
        return bool(years) and all(isinstance(year, float) and year.is_integer() for year in years)

    def has_article(self, name: str) -> bool:
        return self.running(name).startswith(("the ", "a ", "an "))

    def owner(self, name: str) -> str:
        """Return the label of the schedule or table that holds a line, if any does."""
        group = (
            owner_of(name)
            if is_hidden(name) and owner_of(name) in self.graph.groups
            else parent_of(owner_of(name))
        )
        if not group or group not in self.graph.groups:
            return ""
        call = self.graph.invocations.get(group)
        return (
            in_words(group)
            if call and call.method.label == self.graph.groups[group].label
            else self.of(group)
        )

    def placed(self, name: str) -> str:
        """Return a label with that of its schedule or table: "Beta (Life insurers)"."""
        group = parent_of(owner_of(name))
        return f"{self.typed(name)} ({self.typed(group)})" if group else self.typed(name)

    def told_apart(self, names: Iterable[str]) -> dict[str, str]:
        """Return a running label for each name. Different figures with one label are known by their schedules."""
        labels = {name: self.running(name) for name in names}
        figures = defaultdict(set)
        for name, label in labels.items():
            figures[label].add(
                self.reader.definition(name).chain[-1].name if name in self.graph.nodes else name
            )
        return {
            name: f"{label} ({owner})" if len(figures[label]) > 1 and (owner := self.owner(name)) else label
            for name, label in labels.items()
        }

    def filing(self, name: str) -> str:
        """Return what to call the other filing that a line belongs to, if it does."""
        used = self.reader.used_filing(name)
        if not used:
            return ""
        if original := self.original(used):
            return original
        title, effective = ("".join(self.reader.field(word, used)) for word in ("title", "effective"))
        if effective:
            return f"the filing effective {effective}"
        return f"the filing “{tidied(title)}”" if title else "another filing"

    def original(self, used: str = "") -> str:
        """Return the filing's own name for the one that it answers: of several that it uses, the one it extends."""
        name = tidied("".join(self.reader.field("original")))
        if name and used and len(self.reader.used_filings) > 1:
            nodes = (node for node in self.graph.nodes.values() if not self.reader.used_filing(node.name))
            return (
                name if any(node.span.source.path == self.graph.groups[used].file for node in nodes) else ""
            )
        return name

    def noun(self, table: str | None) -> str:
        """Return what the rows of a table are, in the plural."""
        group = self.graph.groups.get(table or "")
        if group is None or len(group.keys) != 1:
            return self._nouns.get(table or "", "values")
        key = self.running(group.members[group.keys[0]])
        is_noun = len(key) > 2 and key.replace(" ", "").isalpha() and not _NO_NOUN.search(key)
        return self._nouns.get(group.name) or (plural(key) if is_noun else "rows")

    def row(self, column: str, key: Figure) -> Phrase:
        """Name a column's row by its key. A bare number takes the key's noun: "age 12", "the latest 4 points"."""
        node = self.graph.nodes.get(column)
        table = self.graph.groups[node.table] if node and node.table else None
        if table is None or len(table.keys) != 1 or not _BARE_NUMBER.fullmatch(key.text):
            return (key,)
        noun = self.running(table.members[table.keys[0]])
        if len(noun) < 3 or noun in ("key", "value") or noun.startswith(("the ", "a ", "an ")):
            return (key,)
        if not is_plural(noun):
            return phrase(f"{noun.partition(' in ')[0]} ", key)
        first, _, rest = noun.partition(" ")
        opening, noun = (f"the {first} ", rest) if first in ("latest", "last", "first") else ("", noun)
        return phrase(opening, key, f" {Count(1, noun).agreeing if key.text == '1' else noun}")

    def continued(self, text: str) -> str:
        return super().continued(tidied(text))

    def count(self, number: int, table: str | None) -> Count:
        return Count(number, self.noun(table))
