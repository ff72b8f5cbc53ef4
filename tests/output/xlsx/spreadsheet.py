"""Workbooks as a spreadsheet sees them: stripped of their stored results, perhaps edited, and recalculated."""

import html
import io
import math
import re
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import office
import openpyxl
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.cell_range import CellRange

from coclang.base.diagnostics import Severity
from coclang.document.composing import compose
from coclang.document.model import Document
from coclang.document.templates import Templates
from coclang.evaluate.subjects import named_values
from coclang.output.xlsx import render_workbook

ERRORS = {"#N/A", "#VALUE!", "#DIV/0!", "#NUM!", "#REF!", "#NAME?", "#NULL!"}

_RESULT = re.compile(r'(<c [^>]*?)(?: t="\w+")?(><f[^>]*>[^<]*</f>)<v>[^<]*</v>')
# They bear on no figure, and have LibreOffice spend most of its time in laying out pages.
_PRINT_TITLES = re.compile(r'<definedName name="_xlnm.Print_Titles".*?</definedName>')


def build(compilation, with_exhibits=False):
    faults = [str(found) for found in compilation.diagnostics() if found.severity is Severity.ERROR]
    assert not faults, faults[0]
    document = Document("", ())
    if with_exhibits:
        document, _ = compose(compilation, Templates(compilation.loader, compilation.path))
    return render_workbook(compilation, document)


class Values:
    """What the cells of a workbook hold."""

    def __init__(self, content, only=None):
        book = openpyxl.load_workbook(io.BytesIO(content), data_only=True, read_only=True)
        self.sheets = {
            sheet.title: {
                (row, column): item
                for row, items in enumerate(sheet.iter_rows(min_row=1, min_col=1, values_only=True), 1)
                for column, item in enumerate(items, 1)
                if item not in (None, "")
            }
            for sheet in book
            if only is None or sheet.title in only
        }
        book.close()
        index = self.sheets["Index"]
        self.addresses = {name: index.get((row, 2)) for (row, column), name in index.items() if column == 1}

    def cells(self, name):
        """Each as its sheet, row and column."""
        if self.addresses[name] is None:
            return []
        sheet, (column, first, _, last) = openpyxl.utils.range_to_tuple(self.addresses[name])
        return [(sheet, row, column) for row in range(first, last + 1)]

    def __getitem__(self, name):
        return [self.sheets[sheet].get((row, column)) for sheet, row, column in self.cells(name)]

    @property
    def statuses(self):
        """The words of each line of the Checks sheet that is not OK, with its status."""
        checks = self.sheets["Checks"]
        return {
            checks.get((row, 2)): status
            for (row, column), status in checks.items()
            if column == 1 and row > 3 and status not in ("OK", "Status")
        }

    @property
    def warning(self):
        return self.sheets["Guide"].get((2, 1), "")


def stripped(content, edits=()):
    """Without the result of any formula. Each edit is a sheet, a row, a column, and what to type there."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(output, "w") as target:
        names = re.findall(r'<sheet name="([^"]*)"', source.read("xl/workbook.xml").decode())
        for path in source.namelist():
            part = source.read(path).decode()
            if path == "xl/workbook.xml":
                part = _PRINT_TITLES.sub("", part)
            if found := re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", path):
                part = _RESULT.sub(r"\1\2", part)
                assert "</f><v" not in part
                for sheet, row, column, item in edits:
                    if sheet == html.unescape(names[int(found[1]) - 1]):
                        part = _typed(part, f"{openpyxl.utils.get_column_letter(column)}{row}", item)
            target.writestr(path, part)
    return output.getvalue()


def _typed(part, address, item):
    old = re.search(rf'<c r="{address}"( s="\d+")?[^>]*?(/>|>.*?</c>)', part)
    assert old and "<f" not in old[0], f"{address} is no input"
    if item is None:
        content = "/>"
    elif isinstance(item, str):
        content = f' t="inlineStr"><is><t>{item}</t></is></c>'
    elif isinstance(item, bool):
        content = f' t="b"><v>{int(item)}</v></c>'
    else:
        content = f"><v>{to_excel(item) if isinstance(item, date) else item!r}</v></c>"
    return part.replace(old[0], f'<c r="{address}"{old[1] or ""}{content}')


def edited(content, changes):
    """Stripped, with new inputs: a value by a line's name, or by a column's name and a row counted from 0."""
    values, edits = Values(content, only=["Index"]), []
    for target, item in changes.items():
        name, row = (target, 0) if isinstance(target, str) else target
        edits.append((*values.cells(name)[row], item))
    return stripped(content, edits)


def recalculated(contents, folder):
    """The values that LibreOffice works out for some workbooks, by the same keys."""
    paths = [folder / f"book{number}.xlsx" for number in range(len(contents))]
    for path, content in zip(paths, contents.values(), strict=True):
        path.write_bytes(content)
    # LibreOffice takes only so many files on one command line.
    batches = [paths[start : start + 200] for start in range(0, len(paths), 200)]
    done = [path for batch in batches for path in office.convert(batch, "xlsx", folder / "done")]
    return {key: Values(path.read_bytes()) for key, path in zip(contents, done, strict=True)}


def agree(found, expected, relative=1e-11, absolute=1e-9):
    found, expected = (
        to_excel(own) if isinstance(own, date | datetime) else own for own in (found, expected)
    )
    if isinstance(found, int | float) and isinstance(expected, int | float):
        return math.isclose(found, expected, rel_tol=relative, abs_tol=absolute)
    return found == (expected if expected != "" else None)


def differences(values, compilation):
    """Each figure of `coclang eval` that the workbook does not have, where its Index says."""
    found = {}
    for path, node, value in named_values(compilation.evaluation):
        if not value.columns:
            expected, cells = value.items(), values[path]
            if len(cells) != len(expected):
                found[path] = (cells, expected)
            elif wrong := [pair for pair in zip(cells, expected, strict=True) if not agree(*pair)]:
                noise = _noise(compilation, node)
                if wrong := [pair for pair in wrong if not all(agree(own, 0, 0, noise) for own in pair)]:
                    found[path] = wrong[:3]
    return found


def _noise(compilation, node):
    """What may be left where a line comes to zero: the fourteenth digit of the largest figure that it rests on.

    Its size varies with the processor, and LibreOffice sets it to zero. No other figure gets this allowance.
    """
    names, waiting = {node.name}, [node.name]
    while waiting:
        new = compilation.graph.nodes[waiting.pop()].inputs - names
        names |= new
        waiting += new
    values = [value for _, own, value in named_values(compilation.evaluation) if own.name in names]
    figures = [item for value in values if not value.columns for item in value.items()]
    return 1e-13 * max((abs(item) for item in figures if isinstance(item, float)), default=0)


def misstored(stored, worked):
    """The cells, working included, whose stored result is not what recalculation gives."""
    found = {}
    for name, cells in stored.sheets.items():
        # Once a search has reached its root, noise decides which side of it a trial falls on.
        sides = [
            place for place, item in cells.items() if item in ("Last trial on the other side", "Its weight")
        ]
        for (row, column), item in cells.items():
            is_side = any(column == own and row > first for first, own in sides)
            if not is_side and not agree(worked.sheets[name].get((row, column)), item, 1e-6, 1e-6):
                found[name, row, column] = (item, worked.sheets[name].get((row, column)))
    return found


def errors(values):
    return [
        (name, *place)
        for name, cells in values.sheets.items()
        for place, item in cells.items()
        if item in ERRORS
    ]


def red_cells(content, values):
    """Those that are red, by the workbook's own rules and the values that it has come to."""
    book, found = openpyxl.load_workbook(io.BytesIO(content)), set()

    def is_raised(name):
        if name == "inputs_changed":
            return "CHANGED" in values.statuses.values()
        sheet, cells = re.fullmatch(r"SUM\('?(.*?)'?!(.*)\)>0", book.defined_names[name].attr_text).groups()
        return any(values.sheets[sheet].get(place) for place in CellRange(cells).cells)

    for sheet in book:
        for formatting in sheet.conditional_formatting:
            names = [
                name
                for rule in formatting.rules
                for name in re.findall(r"stale_\d+|inputs_changed", rule.formula[0])
            ]
            if any(map(is_raised, names)):
                found |= {(sheet.title, *place) for cells in formatting.sqref for place in cells.cells}
    return found


@dataclass
class Trial:
    """A workbook, perhaps with inputs retyped, and the filing whose figures it should then have."""

    content: bytes
    compilation: object
    changes: dict
    values: Values = None

    @cached_property
    def differences(self):
        return differences(self.values, self.compilation)

    def statuses(self, *outcomes):
        return {words for words, status in self.values.statuses.items() if status in outcomes}


def run(trials, folder):
    """Recalculates the trials, a dict, in one run of LibreOffice."""
    contents = {key: edited(trial.content, trial.changes) for key, trial in trials.items()}
    for key, values in recalculated(contents, folder).items():
        trials[key].values = values
    return trials
