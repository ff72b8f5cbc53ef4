"""What an element of a part's HTML stands for, so that the page map can say where that was printed.

The HTML has only positions in a list, in `data-traces`. Laid-out pages are cached on the HTML, so they stay
good when a digit that does not print changes.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from coclang.document import model as m


class Region(NamedTuple):
    kind: Literal["question", "answer", "table", "notes", "table line", "change"]
    name: str  # a question's count, a table's anchor, or a row's number


Trace = m.Figure | Region
