"""Bounds on what a filing may ask for. They sit well above real use; docs/safety.md lists them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

SOURCE_BYTES = 4 * 2**20
FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 200 * 2**20
ROWS = 1_000_000
DATA_CELLS = 5_000_000
NESTING = 400
INCLUDE_DEPTH = 32
INCLUDES = 1_000
NODES = 50_000
REACH = 10_000_000  # lines that `with` may affect, over all of them
CIRCUMSTANCES = 200  # `with`, `solve` and methods applied by row, one inside another
WORK = 1_000_000_000  # in one evaluation, where adding two cells is one step
HELD_CELLS = 60_000_000  # cells kept at once
PART_CELLS = 100_000  # in one part of a PDF: more would not be laid out in the memory that a process has
DOCUMENT_CELLS = 1_000_000  # of the tables that a document shows or chooses its rows from
DOCUMENT_LETTERS = 10_000_000  # that its figures and cells come to
WORD_ELEMENTS = 5_000_000  # of the XML of a Word file that is read back
WORKBOOK_FIGURES = 1_000_000
WORKING_CELLS = 1_048_000  # for one line of a workbook: nearly all the rows of a sheet
IMPORT_CELLS = 500_000  # that hold something
IMPORT_FORMULAS = 150_000
IMPORT_RANGE_CELLS = 20_000_000  # in the different ranges that formulas name


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Raise Python's recursion limit enough to follow the longest chain of lines that there can be.

    Since Python 3.11 a call from Python to Python takes no C stack, and the code that follows such chains
    makes no other.
    """
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 40 * NODES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
