"""The writer of workbooks."""

from coclang.output.writer import Rendered, Writer, WriteRequest
from coclang.output.xlsx.assembly import render_workbook


class WorkbookWriter(Writer):
    def write(self, request: WriteRequest) -> Rendered:
        assert request.compilation
        only = None if request.only is None else request.parts
        return Rendered(render_workbook(request.compilation, request.document, only))
