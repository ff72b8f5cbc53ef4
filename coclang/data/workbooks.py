"""Opening a workbook, and choosing its sheet."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.words import join, nearest
from coclang.data.excel import Xls, Xlsx
from coclang.data.grid import Grid, check_size, too_large
from coclang.data.layout import find_tables
from coclang.data.opendocument import Ods
from coclang.data.sheets import Workbook, bounded_rows

_ENCRYPTED = "EncryptedPackage".encode("utf-16le")


class SeveralSheets(CoclangError):
    """More than one sheet holds a table, and none was named."""

    first: str


def read_workbook(content: bytes, file: str, sheet: str | None) -> tuple[Grid, tuple[str, ...]]:
    """Return the grid of the sheet to read, and the names of all the sheets."""
    with damage_reported(file):
        book = _open(content, file)
    grid = _only_table(book, file) if sheet is None else _grid(book, file, _named(book, file, sheet))
    return grid, tuple(book.sheets)


@contextmanager
def damage_reported(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of features that openpyxl would lose in saving
            yield
    except CoclangError:
        raise
    except Exception as problem:  # the readers raise nearly anything at a damaged file
        raise refuse(
            f"{file} is damaged, or is not an .xlsx, .xls or .ods workbook",
            None,
            "open it in a spreadsheet and save it as .xlsx or .csv",
        ) from problem


def _open(content: bytes, file: str) -> Workbook:
    refuse_unreadable(content, file)
    if not content.startswith(b"PK"):
        return Xls(content)
    with ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" not in archive.namelist():
            return Xlsx(content, file)
        with archive.open("content.xml") as part:
            return Ods(part, file)


def refuse_unreadable(content: bytes, file: str) -> None:
    """Refuse a workbook that has a password, or that is past the limits."""
    if not content.startswith(b"PK"):
        if _ENCRYPTED in content:
            raise refuse(f"{file} is protected by a password", None, "save a copy without one")
        return
    with ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise too_large(file, f"{limits.UNPACKED_BYTES // 2**20} MB unpacked")
        _check_parts(archive, file)


def _check_parts(archive: ZipFile, file: str) -> None:
    """Refuse at once what would otherwise take minutes to parse."""
    cells = 0
    for member in archive.infolist():
        part = archive.read(member)
        if b"<!ENTITY" in part.replace(b"\0", b""):
            raise refuse(f"{file} defines XML entities, which no spreadsheet does")
        cells += sum(map(part.count, (b"<c ", b"<c>", b"<c/>", b"<table:table-cell")))
    check_size(file, 0, cells)


def _grid(book: Workbook, file: str, sheet: str) -> Grid:
    with damage_reported(file):
        return Grid(file, bounded_rows(book.rows(sheet), file), sheet, facts=book.facts(sheet))


def _listed(sheets: list[str]) -> str:
    return join([f'"{name}"' for name in sheets], most=12)


def _named(book: Workbook, file: str, sheet: str) -> str:
    alike = [name for name in book.sheets if name.strip().casefold() == sheet.strip().casefold()]
    if sheet in book.sheets or len(alike) == 1:
        return sheet if sheet in book.sheets else alike[0]
    near = nearest(sheet, book.sheets)
    hint = f'did you mean `sheet "{near}"`?' if near else f"it has {_listed(list(book.sheets))}"
    raise refuse(f'{file} has no sheet "{sheet}"', None, hint)


def _only_table(book: Workbook, file: str) -> Grid:
    """Find the one visible sheet that holds data, passing over covers, notes and empty sheets."""
    visible = [name for name, is_visible in book.sheets.items() if is_visible] or list(book.sheets)
    if not visible:
        raise refuse(f"{file} has no sheets")
    best: list[Grid] = []
    best_rank = cells = 0
    for name in visible:
        grid = _grid(book, file, name)
        cells += sum(map(len, grid.rows)) + len(grid.rows)
        rank = _rank(grid) if len(visible) > 1 else 0
        if rank >= best_rank:
            best, best_rank = [*best, grid] if rank == best_rank else [grid], rank
        if cells > limits.DATA_CELLS and name != visible[-1]:
            raise _several_sheets(file, visible)
    if len(best) > 1 and best_rank:
        raise _several_sheets(file, [str(grid.sheet) for grid in best])
    return best[0]


def _rank(grid: Grid) -> int:
    """Return 0 for an empty sheet, 1 for lines of text, 2 for a table of text and 3 for one of figures."""
    ranks = (3 if table.has_figures else 2 if len(table.columns) > 1 else 1 for table in find_tables(grid))
    return max(ranks, default=0)


def _several_sheets(file: str, sheets: list[str]) -> SeveralSheets:
    message = f"{file} has data on more than one sheet: {_listed(sheets)}"
    problem = SeveralSheets(*refuse(message, None, f'name one, such as `sheet "{sheets[0]}"`').diagnostics)
    problem.first = sheets[0]
    return problem
