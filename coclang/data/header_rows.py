"""Headers that take several rows, and the one heading that each column's cells join into."""

from collections import Counter
from collections.abc import Sequence

from coclang.base.formats import looks_like_years
from coclang.data.cells import is_figure, is_label
from coclang.data.grid import Row
from coclang.data.rows import cell, filled, is_names, is_preamble

_MOST_ROWS = 8


def rows_above(rows: list[Row], header: int) -> list[int]:
    """Return the rows that lie directly on a header, and are not titles or notes."""
    found: list[int] = []
    for index in reversed(range(max(header - _MOST_ROWS, 0), header)):
        row = rows[index]
        is_title = (
            filled(row) == 1 and any(row[: _first_column(rows[header]) + 1]) and not _repeats(rows[header])
        )
        if not any(row) or is_preamble(row) or is_title:
            break
        found.insert(0, index)
    return found


def rows_below(rows: list[Row], header: int, body: Sequence[int], figures: set[int]) -> list[int]:
    """Return the first rows of a body that go on with the header. One that could be data is not among them."""
    if not body or not figures:
        return []
    top = rows[header]
    key = min(_first_column(rows[index]) for index in (header, *body[:_MOST_ROWS]))
    has_gaps = not all(cell(top, column) for column in figures)
    found: list[int] = []
    for index in body[: min(_MOST_ROWS, len(body) - 1)]:
        row, name = rows[index], cell(rows[index], key)
        over_figures = [text for column in figures - {key} if (text := cell(row, column))]
        is_not_a_key = not name or not cell(top, key) or (key in figures and is_label(name))
        is_needed = has_gaps or _repeats(top) or not name
        if is_names(row):
            goes_on = bool(over_figures) and filled(row) > 1 and is_needed
        else:
            goes_on = has_gaps and not is_figure(name) and _are_repeated_years(over_figures)
        if not (goes_on and is_not_a_key):
            break
        found.append(index)
    return found


def joined_headers(lines: Sequence[Row], columns: Sequence[int]) -> dict[int, str]:
    """Join each column's header cells from the top down: `Real` over `Price` is `Real Price`."""
    straight = _joined(lines, columns)
    if len(lines) < 2 or not _repeats(list(straight.values())):
        return straight
    # A text file has lost its merged cells, so a heading for several columns stands over only the first.
    spread = _joined([*(_spread(line, columns) for line in lines[:-1]), lines[-1]], columns)
    lowest = Counter(cell(lines[-1], column) for column in columns)
    is_any_bare = any(
        lowest[text] > 1 and text == cell(lines[-1], column) for column, text in spread.items() if text
    )
    return straight if is_any_bare or _repeats(list(spread.values())) else spread


def _joined(lines: Sequence[Row], columns: Sequence[int]) -> dict[int, str]:
    joined = {}
    for column in columns:
        words: list[str] = []
        for text in (cell(line, column) for line in reversed(lines)):
            if words and not text:
                break  # what is above a gap is a title
            if text and text not in words[:1]:
                words.insert(0, text)
        joined[column] = " ".join(" ".join(words).split())
    return joined


def _spread(line: Row, columns: Sequence[int]) -> Row:
    spread, latest = [""] * (columns[-1] + 1), ""
    for column in columns:
        spread[column] = latest = cell(line, column) or latest
        if column == columns[0]:
            latest = ""  # it names the key, or is a title
    return spread


def _first_column(row: Row) -> int:
    return next(column for column, text in enumerate(row) if text)


def _repeats(cells: Row) -> bool:
    return len(set(cells) - {""}) < filled(cells)


def _are_repeated_years(cells: Row) -> bool:
    is_whole = all(text.isdecimal() and len(text) == 4 for text in cells)
    return is_whole and looks_like_years(map(int, cells)) and _repeats(cells)
