"""Text files whose cells are set apart by commas, semicolons, tabs or bars."""

import csv
import io
import re

from coclang.base.decoding import decode
from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.source import Source
from coclang.data.cells import is_figure, tidy
from coclang.data.grid import Grid, Row, check_size
from coclang.data.model import ReadRequest

_DELIMITERS = "\t;,|"  # the earlier wins a tie
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_MARKUP = re.compile(r"\s*<(!doctype|html|\?xml|table|head|meta)", re.IGNORECASE)
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 2**16, 200


def read_delimited(content: bytes, file: str, request: ReadRequest) -> tuple[Grid, list[Diagnostic]]:
    text, encoding, warnings = decode(content, file, request.encoding)
    if _MARKUP.match(text):
        raise refuse(
            f"{file} holds a web page or XML, not rows of data",
            None,
            "download it again, or open it in a spreadsheet and save it as .xlsx or .csv",
        )
    text = tidy(text)
    declared = _DECLARATION.match(text)
    body = text[declared.end() :] if declared else text
    delimiter = _stated(request.delimiter) or (declared[1] if declared else _likely_delimiter(body))
    lines = body.count("\n") + (0 if body.endswith("\n") else 1)
    check_size(file, lines - 1, body.count(delimiter) + lines)
    if '="' in body:
        # Exporters write ="0005" so that Excel keeps the zeros.
        body = re.sub(rf'(?m)(?<![^\n{re.escape(delimiter)}])(?:=("\w*")|"="("\w*")"")', r"\1\2", body)
    rows = _rows(body, delimiter, file)
    check_size(file, 0, 0, max(map(len, rows), default=0))
    source = Source(file, text) if len(rows) == lines else None
    return Grid(file, rows, None, encoding, delimiter, source), warnings


def _stated(delimiter: str | None) -> str | None:
    if delimiter in ("tab", "\\t"):
        return "\t"
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0' or delimiter.isalnum()):
        raise refuse(
            f'"{delimiter}" cannot be a delimiter', None, 'the usual ones are ",", ";", "|" and "tab"'
        )
    return delimiter


def _likely_delimiter(text: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "", text[:_SAMPLE_CHARACTERS])
    lines = [line for line in unquoted.split("\n")[:_SAMPLE_LINES] if line.strip()]
    splits = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    most = max(splits.values())
    if not most:
        return ","
    if not any(mark in lines[0] for mark in _DELIMITERS) and all(
        is_figure(line.strip()) for line in lines[1:]
    ):
        return ";"  # one column, whose commas belong to its numbers
    candidates = [mark for mark in _DELIMITERS if 2 * splits[mark] >= most]
    if len(candidates) == 1:
        return candidates[0]
    return min(
        candidates, key=lambda mark: sum(_oddness(cell) for line in lines for cell in line.split(mark))
    )


def _oddness(cell: str) -> float:
    """How much a cell looks like several that the wrong delimiter has left joined."""
    cell = cell.strip()
    if not re.search(f"[{_DELIMITERS}]", cell) or is_figure(cell):
        return 0
    return 1 if re.search(r"[\t|]|[;,]\S|;$", cell) else 0.5 if ";" in cell else 0.25


def _rows(text: str, delimiter: str, file: str, strict: bool = True) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows: list[Row] = []
    line = 0
    try:
        for row in reader:
            if not strict and any("\n" in cell for cell in row):
                break
            rows.append(list(map(str.strip, row)))
            line = reader.line_num
        else:
            return rows
    except csv.Error:
        if strict:
            # Text after a closing quote does no harm, so long as no quote has swallowed a line.
            return _rows(text, delimiter, file, strict=False)
    raise refuse(
        f"line {line + 1} of {file} opens a quotation that is not closed, or has a cell too long to read",
        None,
        'a quote mark inside a quoted cell is written twice: "12"" pipe"',
    )
