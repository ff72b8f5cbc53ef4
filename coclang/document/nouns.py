"""What the filing's `show`s call the rows of their tables. Every note and answer uses the same noun."""

from collections.abc import Iterator
from contextlib import suppress

from coclang.base.diagnostics import CoclangError
from coclang.graph import shows
from coclang.graph.model import Group
from coclang.reading import Reader
from coclang.reading.typography import smart_quotes
from coclang.syntax import tree


def nouns_of(reader: Reader) -> dict[str, str]:
    """Return the setting `noun`, by the name of each table that it is given for."""
    graph, nouns = reader.graph, dict[str, str]()
    for show in (
        item for document in graph.documents for item in document.block if isinstance(item, tree.Show)
    ):
        for line in (
            item for item in show.block if isinstance(item, tree.Line) and item.path.dotted == "noun"
        ):
            with suppress(CoclangError):  # the `show` itself will say what is wrong
                noun = reader.evaluation.evaluate(shows.compile_setting(graph, line.expression), "")
                if noun.rows is None and isinstance(noun.item, str):
                    nouns |= dict.fromkeys(_tables_in(reader, show), smart_quotes(noun.item))
    return nouns


def _tables_in(reader: Reader, show: tree.Show) -> Iterator[str]:
    """Yield each table that a `show` names, and the one that has the rows of its first column."""
    subjects = [shows.find(reader.graph, path) for path in show.subjects]
    yield from (subject.name for subject in subjects if isinstance(subject, Group))
    for node in shows.nodes_of(reader.graph, subjects[0]):
        if (value := reader.get(node.name)) and value.rows:
            table = reader.evaluation.table_with(value.rows, [node.name])
            yield from [table.name] if table else ()
            return
