"""Bringing formulas onto the exhibits, so that a figure there does more than point to another sheet."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from coclang.output.xlsx.expressions import Expr, cell_token
from coclang.output.xlsx.ranges import CellArea, Content
from coclang.output.xlsx.sheets import Book

_CELL = r"\x01\d+c\d+\x02"
_POINTER = re.compile(rf'(?:IF\({_CELL}="","",(?=\x01))?\x01(\d+)c(\d+)\x02\)?')
_SWITCHED = re.compile(rf'(IF\({_CELL}=1,)(.*)(,""\))')


def pointed_at(formula: str) -> tuple[int, int] | None:
    """Return the area and the cell that a formula only repeats, if that is all it does."""
    found = _POINTER.fullmatch(formula)
    if found is None or formula.count(cell_token(int(found[1]), int(found[2]))) < formula.count("\x01"):
        return None
    return int(found[1]), int(found[2])


def _is_calculated(area: CellArea, index: int) -> bool:
    is_live = area.content in (Content.FORMULAS, Content.ARRAYS) and not area.stored_because
    return is_live and area.counts is None and not area.cells[index].is_literal


def take_in_working(book: Book, areas: Sequence[CellArea]) -> None:
    """Where a line or column of an exhibit only repeats a cell of working, give it that cell's formula."""
    for number in book.places:
        area = areas[number]
        for index, cell in enumerate(area.cells if area.content is Content.FORMULAS else ()):
            switched = _SWITCHED.fullmatch(cell.closed)
            before, inner, after = switched.groups() if switched else ("", cell.closed, "")
            if target := pointed_at(inner):
                other, place = areas[target[0]], target[1]
                is_working = not other.is_named and other.number not in book.places
                if is_working and other.content is Content.FORMULAS and _is_calculated(other, place):
                    text = f"{before}{other.cells[place].closed}{after}"
                    area.cells[index] = Expr(text, gaps=cell.gaps, gives_blank=True)


def move_to_exhibits(book: Book, areas: Sequence[CellArea]) -> None:
    """Where an exhibit shows a cell of a listing, exchange the two: the exhibit calculates, and the listing repeats.

    That is the case of a table that is sorted, grouped, turned or shown in part.
    """
    for sheet in book.exhibits:
        for (row, column), entry in sheet.entries.items():
            if not (target := pointed_at(entry.formula)):
                continue
            area, token, home = areas[target[0]], cell_token(*target), book.places[target[0]].sheet
            if home is not sheet:
                sheet.repeated.setdefault(token, (row, column))
            if not home.is_exhibit and token not in book.moved and _is_calculated(area, target[1]):
                book.moved[token] = sheet, row, column
                sheet.entries[row, column] = replace(
                    entry,
                    formula=area.cells[target[1]].closed,
                    is_array=area.content is Content.ARRAYS,
                    replaces=entry.formula,
                )
