"""What Excel would object to in a workbook that LibreOffice accepts."""

import html
import io
import re
import zipfile
from itertools import accumulate

# Each is in Excel 2016. Those that came after Excel 2007 are stored with a prefix.
FUNCTIONS = {
    *("AVERAGEIFS", "COUNTIFS", "IRR", "SUMIFS"),
    *("EDATE", "LOWER", "NORMSDIST", "NORMSINV"),
    *("ABS", "AND", "AVERAGE", "AVERAGEIF", "COUNT", "COUNTA", "COUNTIF", "DATE", "DAY", "DAYS360", "EXACT"),
    *(
        "EXP",
        "GEOMEAN",
        "IF",
        "IFERROR",
        "INDEX",
        "INT",
        "ISNA",
        "LEN",
        "LINEST",
        "LN",
        "MATCH",
        "MAX",
        "MEDIAN",
    ),
    *(
        "MIN",
        "MONTH",
        "N",
        "NA",
        "NOT",
        "OR",
        "PERCENTILE",
        "PRODUCT",
        "ROUND",
        "ROWS",
        "SIGN",
        "SLOPE",
        "SMALL",
    ),
    *(
        "INTERCEPT",
        "SQRT",
        "STDEV",
        "SUM",
        "SUMIF",
        "SUMPRODUCT",
        "SUMSQ",
        "SUMXMY2",
        "TREND",
        "TRIMMEAN",
        "VALUE",
    ),
    *("YEAR", "_xlfn.CEILING.MATH", "_xlfn.IFNA"),
}

_FORMULA = re.compile(r"<f( t=\"array\")?[^>]*>([^<]*)</f>")
_QUOTED = re.compile(r"\"(?:[^\"]|\"\")*\"|'[^']*'!|\w+!")
_CELL = re.compile(r"\$?[A-Z]{1,3}\$?\d+\b(?!\()")
_SUMPRODUCT_OF_ARRAYS = re.compile(r"SUMPRODUCT\((LEN\(R\)|[()Rc=<+*]*)\)")


def formulas(content):
    """Each different one, with whether it is an array formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = [archive.read(path).decode() for path in archive.namelist() if "worksheets/sheet" in path]
    return {(html.unescape(text), bool(mark)) for sheet in sheets for mark, text in _FORMULA.findall(sheet)}


def objections(content):
    found, shapes = set(), set()
    for text, is_array in formulas(content):
        if len(text) > 8_192 or any(len(quoted) > 257 for quoted in _QUOTED.findall(text)):
            found.add(f"too long: {text[:80]}")
        bare = _QUOTED.sub(lambda quoted: "" if quoted[0].endswith("!") else "t", text)
        shapes.add((_CELL.sub("c", bare).replace("c:c", "R"), is_array))
    return found | {f"{fault}: {shape}" for shape, is_array in shapes for fault in _faults(shape, is_array)}


def _faults(shape, is_array):
    """In a shape, `c` is a cell, `R` a range and `t` a text."""
    yield from set(re.findall(r"([\w.]+)\(", shape)) - FUNCTIONS
    if max(accumulate({"(": 1, ")": -1}.get(letter, 0) for letter in shape)) > 64:
        yield "nested too deep"
    if re.search(r"(^|[(,*/^=<>+-])-[\w.%]+\^", shape):
        yield "a sign that Excel takes before the power"
    # Outside an array formula, Excel takes just one cell of a range that is not a whole argument.
    uses_one_cell = r"[^(,]\bR\b|\bR\b[^),]|\b(IF|EXACT|ABS|VALUE|LEN)\(R\b"
    if not is_array and re.search(uses_one_cell, _SUMPRODUCT_OF_ARRAYS.sub("c", shape)):
        yield "implicit intersection"
