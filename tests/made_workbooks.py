"""Workbooks that the tests make, and what importing them gives."""

import io
from datetime import date

import xlsxwriter

from coclang.importing.importer import import_workbook


def workbook(sheets, finish=None):
    """Return a workbook's bytes. A sheet is its rows, and a cell that is a pair is a formula and its stored result."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, tuple):
                        sheet.write_formula(row, column, cell[0], None, cell[1])
                    elif cell is not None:
                        sheet.write(row, column, cell, day if isinstance(cell, date) else None)
        if finish:
            finish(book)
    return content.getvalue()


def imported(sheets, finish=None, only=None):
    return import_workbook(workbook(sheets, finish), "book.xlsx", only)


def values(result):
    return {str(cell): figure.value for cell, figure in result.figures.items()}


def source(result):
    """Return the filing on one line, so that a test does not depend on how it is aligned."""
    return " ".join(result.files["filing.coc"].split())


def findings(result):
    return {(finding.kind, finding.cell.local) for finding in result.findings}
