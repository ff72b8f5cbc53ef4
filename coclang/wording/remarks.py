"""What there is to say of a line besides its formula: its reason, its method and its rounding."""

from __future__ import annotations

from collections.abc import Iterator

from coclang.graph.ids import member_name
from coclang.graph.method_text import method_text
from coclang.graph.model import FILING
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.figures import Figure, Row
from coclang.reading.suspended_rounding import suspended_rounding
from coclang.reading.typography import readable, tidied
from coclang.wording.labels import Count, Labels, is_named_method
from coclang.wording.notes import step_in_words
from coclang.wording.text import Phrase, listed, phrase, plain, sentence

MOST_ROWS_NAMED = 6
_MOST_NAMED = 4


def remarks_on(labels: Labels, line: Definition) -> list[Phrase]:
    """Return a sentence for each thing that a note says of a line after its formula."""
    return [*filter(None, [_reason(labels, line)]), *_methods(labels, line), *_precision(labels, line)]


def in_own_words(labels: Labels, line: Definition) -> str:
    """Return the words that stand for a line's formula, if it has them."""
    return labels.continued(line.worded).rstrip(".")


def few_cells(labels: Labels, column: Definition) -> Phrase:
    """List a column's cells, if it has few enough that a sentence can stand in for a table."""
    value = column.value
    places = [place for place in value.positions if value.item_at(place) is not None] if value else []
    if not value or not value.rows or value.rows.is_list or len(places) > MOST_ROWS_NAMED:
        return ()
    cells = ((Figure.of_row(value, place, column.name), Row(value.rows, place)) for place in places)
    keyed = ((figure, Figure(readable(row.name))) for figure, row in cells)
    return listed([phrase(figure, " for ", plain(labels.row(column.name, key))) for figure, key in keyed])


def rounding_note(step: str, line: Definition) -> Phrase:
    each = " at each step" if line.name in e.names_in(line.expanded) else ""
    return sentence(f"rounded to the nearest {step}{each}")


def _reason(labels: Labels, line: Definition) -> Phrase:
    because = labels.continued(line.reason)
    if line.node.is_set:
        return sentence("set on the command line, in place of what the filing says")
    if labels.graph.is_amended(line.node) and (original := _original(labels)):
        return sentence(f"changed from {original}", f": {because}" if because else "")
    if not because:
        return ()
    return sentence(f"selected: {because}" if line.origin is Origin.SELECTED else tidied(line.reason))


def _original(labels: Labels) -> str:
    """Return what to call the filing that this one extends. One with a new effective date amends nothing."""
    effective = labels.graph.nodes.get(member_name(FILING, "effective"))
    return labels.original() or ("" if effective and effective.is_overridden else "the original filing")


def _methods(labels: Labels, line: Definition) -> Iterator[Phrase]:
    """Name the methods that a line calls, if they have names of their own and its formula does not."""
    named = {part.invocation.method for part in e.walk(line.expanded) if isinstance(part, e.MethodCall)}
    for method in dict.fromkeys(call.method for call in line.calls if not line.is_in_library):
        label, reference = tidied(method.label or ""), tidied(method_text(method).reference).rstrip(".")
        if method in named:
            if reference:
                yield sentence("reference: ", reference)
        elif label and (reference or is_named_method(label)):
            yield sentence("method: ", labels.lowered(label), f" ({reference})" if reference else "")


def _precision(labels: Labels, line: Definition) -> Iterator[Phrase]:
    if suspended := suspended_rounding(line):
        names = list(dict.fromkeys(map(labels.running, suspended)))
        what = listed(names) if len(names) <= _MOST_NAMED else phrase("the lines that depend on it")
        yield sentence("while this is solved for, the rounding of ", what, " is suspended")
    if before := _rows_before_screens(labels, line):
        yield sentence(f"calculated before the later screens, when there were {before}")
    if line.rounding:
        yield rounding_note(step_in_words(line.rounding), line)


def _rows_before_screens(labels: Labels, line: Definition) -> Count | None:
    """Count the rows that a sample's column drew on, if it draws on other rows than its own and some then left."""
    node = line.node
    stages = labels.graph.groups[node.table].stages if node.table else ()
    parts = (part for part in e.walk(line.expanded) if isinstance(part, e.Applied | e.Where))
    if node.home is None or node.home in stages[-1:] or all(map(e.goes_row_by_row, parts)):
        return None
    then, now = map(labels.reader.get, (node.home, stages[-1]))
    if then is None or now is None or len(then.positions) == len(now.positions):
        return None
    return labels.count(len(then.positions), node.table)
