"""The formats that can be written, by a file's ending. A writer is imported only when it is wanted."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from coclang.base.frozen import frozen

if TYPE_CHECKING:
    from coclang.output.writer import Writer


@frozen
class Format:
    writer: str  # its module and class
    is_workbook: bool = False  # it holds a whole filing's formulas, so it cannot be of parts or of a diff

    def open(self) -> Writer:
        writer: type[Writer] = resolve_name(self.writer)
        return writer()


FORMATS = {
    ".pdf": Format("coclang.output.pdf.writer:PdfWriter"),
    ".html": Format("coclang.output.html.writer:HtmlWriter"),
    ".docx": Format("coclang.output.docx.writer:WordWriter"),
    ".xlsx": Format("coclang.output.xlsx.writer:WorkbookWriter", is_workbook=True),
}
