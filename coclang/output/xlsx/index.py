"""The two sheets by which a reader finds the rest: the Guide and the Index."""

from __future__ import annotations

from collections.abc import Sequence

from coclang.base.frozen import frozen
from coclang.base.version import VERSION
from coclang.document.model import Document
from coclang.graph.model import Node
from coclang.output.xlsx.expressions import cell_token, span_token
from coclang.output.xlsx.other_sheets import derivation
from coclang.output.xlsx.ranges import CellArea, Term
from coclang.output.xlsx.sheets import (
    CHECKS,
    GUIDE,
    HEADING,
    INDEX,
    INPUT_COLOR,
    LINK,
    PLAIN,
    SMALL,
    STORED,
    SUMMARY,
    TEXT,
    CellStyle,
    SheetCell,
    Worksheet,
)
from coclang.output.xlsx.translation import Translation

_LEGEND = (
    ("Input", CellStyle(color=INPUT_COLOR), "Change it, and the workbook follows."),
    ("Formula", PLAIN, "Translated from the filing. An empty result is a missing value, which is not zero."),
    ("Stored", STORED, "It has no formula here. The Checks sheet says how to refresh the answer of a solve."),
    (
        "Red",
        CellStyle(color="#C00000", bold=True),
        "It no longer follows from the inputs. Every sheet then says so at its head.",
    ),
)

_CONTENTS = {
    SUMMARY: "The result, with the selections and single inputs that it rests on",
    CHECKS: "The filing's checks and ties, and whatever has gone stale",
    INDEX: "Where each line and column is",
}

_IDIOMS = (
    (
        "ROUND(ROUND(x,12),3)",
        "The inner ROUND sheds binary noise, so that an exact half rounds away from zero.",
    ),
    ('IF(x="","",…)', "A result is missing where a value that it needs is missing."),
    ('IF(x=1,…,"")', "Only the rows that pass a screen or a filter are worked."),
    ("NA()", "The filing would stop with an error here, or a search has found no root."),
    ("IRR(x)", "The rate of return for one period of the cash flows in x."),
    ("EXACT(x,y)", "Capitals count when texts are compared."),
)


@frozen
class Listed:
    path: str
    node: Node
    area: CellArea | None
    address: str  # a token; empty for what has no cells


def listed(translation: Translation) -> list[Listed]:
    return [_listed(translation, path, node) for path, node in translation.listing]


def _listed(translation: Translation, path: str, node: Node) -> Listed:
    term = translation.term(node.name)
    area = term.area
    if area is None or (term.axis is not None and not term.value.positions):
        return Listed(path, node, None, "")
    if term.axis is None:
        return Listed(path, node, area, cell_token(area.number, 0))
    rows, order = term.value.positions, term.axis.order
    start = order.index(rows[0])
    if order[start : start + len(rows)] == rows:
        return Listed(path, node, area, span_token(area.number, rows[0], len(rows)))
    return Listed(path, node, area, span_token(_closed_up(translation, node, term).number, 0, len(rows)))


def _closed_up(translation: Translation, node: Node, term: Term) -> CellArea:
    """Copy the rows that are present to a range with no gaps."""
    assert term.axis is not None and term.value.rows is not None
    builder, rows = translation.builder(node.name), term.value.positions
    if term.mask:
        builder.flag_if_changed(
            term.mask, f"The rows of “{builder.subject}” that the Index lists have changed."
        )
    labels = [term.value.rows.labels[row] for row in rows]
    value = term.value.rearranged(lambda array: array[:, rows].T, None)
    return builder.labeled(
        labels, term.axis.heading, term.cells[0, rows].tolist(), f"The rows of “{builder.subject}”", value
    )


def index_sheet(translation: Translation, entries: Sequence[Listed]) -> Worksheet:
    sheet = Worksheet(INDEX, "", row=0)
    sheet.headings.append((0, 0, 1))
    sheet.add_row(["Name", "Cells", "Label", "Formula or source"], [HEADING] * 4)
    for entry in entries:
        sheet.put(0, entry.path)
        if entry.address:
            sheet.entries[sheet.row, 1] = SheetCell(
                entry.address, LINK, link=entry.address, has_addresses=True
            )
        sheet.put(2, translation.labels.of(entry.node.name), TEXT)
        sheet.put(
            3,
            derivation(translation.reader, entry.area) if entry.area else "It has no cells of its own.",
            SMALL,
        )
        sheet.row += 1
    return sheet


def guide_sheet(document: Document, file: str, sheets: Sequence[Worksheet], is_whole: bool) -> Worksheet:
    sheet = Worksheet(GUIDE, document.title or file)
    caption = (document.subtitle, document.jurisdiction, document.docket, document.filer, document.notice)
    for line in (*caption, "Draft" if document.draft else "", f"Built from {file} by coclang {VERSION}."):
        sheet.add_paragraph(line)
    if not is_whole:
        sheet.add_paragraph(
            "This workbook has only some of the filing. What it takes from the rest is stored."
        )
    sheet.row += 1
    sheet.add_row(["Cell", "Meaning"], [HEADING] * 2)
    for word, style, meaning in _LEGEND:
        sheet.add_row([word, meaning], [style, TEXT])
    sheet.row += 1
    sheet.add_row(["In a formula", "Why"], [HEADING] * 2)
    for idiom, meaning in _IDIOMS:
        sheet.add_row([idiom, meaning], [PLAIN, TEXT])
    sheet.row += 1
    sheet.add_row(["Sheet", "Contents"], [HEADING] * 2)
    for other in sheets:
        sheet.entries[sheet.row, 0] = SheetCell(other.name, LINK, link=f"'{other.name}'!A1")
        sheet.put(1, _CONTENTS.get(other.name, other.title), TEXT)
        sheet.row += 1
    return sheet
