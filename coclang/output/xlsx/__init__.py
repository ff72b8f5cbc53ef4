"""A filing as an Excel workbook whose formulas are live."""

from coclang.output.xlsx.assembly import render_workbook

__all__ = ["render_workbook"]
