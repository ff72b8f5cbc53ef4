"""What an .xlsx file says that openpyxl passes over when it reads row by row.

Its other way of reading makes an object for every cell of a merged range, which may be the whole sheet.
"""

import io
import posixpath
import re
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from coclang.data.grid import Area, parse_area

Place = tuple[int, int]  # a row and a column, from 0

_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN = re.compile(rb"""\s(hidden=["'](1|true)|ht=["']0)["']""")
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA_ALONE = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Z]+\d+)["'][^<>]{0,200}>\s*"""
    rb"""<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*</(?:\w+:)?f>)\s*</"""
)
_TRUE = ("1", "true")


class XlsxParts:
    def __init__(self, content: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(content))

    @property
    def asks_for_calculation(self) -> bool:
        return self._calculation.get("fullCalcOnLoad") in _TRUE

    @property
    def is_saved_uncalculated(self) -> bool:
        """Whether calculation is manual, and was not done even on saving."""
        settings = self._calculation
        return settings.get("calcMode") == "manual" and settings.get("calcOnSave", "1") not in _TRUE

    def merged(self, sheet: str) -> list[Area]:
        return [parse_area(cells.decode()) for cells in _MERGE.findall(self.sheet(sheet))]

    def hidden_rows(self, sheet: str) -> list[range]:
        hidden, number = [], 0
        for attributes in _ROW.findall(self.sheet(sheet)):
            stated = _ROW_NUMBER.search(attributes)
            number = int(stated[1]) if stated else number + 1
            if _HIDDEN.search(attributes):
                hidden.append(range(number - 1, number))
        return hidden

    def formulas_without_value(self, sheet: str) -> set[Place]:
        """Return the formulas that have no result at all, which openpyxl does not tell from an empty text."""
        cells = (cell.decode() for cell in _FORMULA_ALONE.findall(self.sheet(sheet)))
        return {(area.top, area.left) for area in (parse_area(f"{cell}:{cell}") for cell in cells)}

    def linked(self, relationship: str, sheet: str | None = None) -> list[bytes]:
        """Return the parts of one kind, such as `styles` or `table`, that the workbook or a sheet links to."""
        try:
            links = self._links(self._workbook_path if sheet is None else self._sheet_paths[sheet])
        except KeyError:
            return []  # a sheet that links to nothing has no list of links
        return [
            self._archive.read(path)
            for link, path in links
            if link.get("Type", "").endswith(f"/{relationship}")
        ]

    @cached_property
    def _workbook_path(self) -> str:
        return next(
            path for link, path in self._links("") if link.get("Type", "").endswith("/officeDocument")
        )

    @cached_property
    def workbook(self) -> Element:
        return fromstring(self._archive.read(self._workbook_path))

    @property
    def _calculation(self) -> dict[str, str]:
        return next((element.attrib for element in self.workbook.iterfind("{*}calcPr")), {})

    @cached_property
    def _sheet_paths(self) -> dict[str | None, str]:
        paths = {link.get("Id"): path for link, path in self._links(self._workbook_path)}
        return {
            sheet.get("name"): paths[value]
            for sheet in self.workbook.iterfind("{*}sheets/{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id") and value in paths
        }

    def sheet(self, name: str) -> bytes:
        return self._archive.read(self._sheet_paths[name])

    def _links(self, part: str) -> list[tuple[Element, str]]:
        """Return the relationships of a part, each with the path of the part that it leads to."""
        folder, name = posixpath.split(part)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return [
            (link, posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"))
            for link in links
        ]
