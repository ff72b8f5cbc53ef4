"""The tags of one part: what each piece of its pages is, in reading order. Only a typesetting process imports this.

WeasyPrint's own tags cut a paragraph or a table in two at each page, and leave the margins as content.
"""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pydyf
from weasyprint.formatting_structure import boxes
from weasyprint.pdf.stream import Stream

from coclang.output.pdf.set_lines import classes_of
from coclang.output.pdf.weasyprint_fixes import replacing
from coclang.output.pdf.worker_messages import CONTENT, LINK, Tag

_ROLES = {
    **{name: name.upper() for name in ("p", "h1", "h2", "h3", "h4", "h5", "h6", "tr", "th", "td", "li")},
    "table": "Table",
    "ul": "L",
    "ol": "L",
    "a": "Link",
    "figcaption": "P",
    "caption": "Caption",
}


class Tagger:
    def __init__(self, pages: Sequence[Any], links: Sequence[Any]) -> None:
        """`links` are the boxes of the part's links, in the order in which the part lists them."""
        self.tags = [Tag(-1, "Sect")]
        self._of_element: dict[Any, int] = {}
        self._content: dict[Any, int] = {}  # the number of each box of text, and of each picture, on its page
        self._counts: Counter[int] = Counter()
        self._links = {box: position for position, box in enumerate(links)}
        for number, page in enumerate(pages):
            self._read(page._page_box, 0, number)
        self._fill_rows()

    @contextmanager
    def marking(self) -> Iterator[None]:
        """Mark all that is drawn, either as the content of a tag or as an artifact. Marks may not nest."""
        is_marking = False

        @contextmanager
        def marked(stream: Any, box: Any = None, role: str = "") -> Iterator[None]:
            nonlocal is_marking
            if is_marking:
                yield
                return
            if box in self._content:
                stream.begin_marked_content(role, pydyf.Dictionary({"MCID": self._content[box]}))
            else:
                stream.begin_marked_content("Artifact")
            is_marking = True
            try:
                yield
            finally:
                is_marking = False
                stream.end_marked_content()

        with replacing(Stream, "marked", marked), replacing(Stream, "artifact", marked):
            yield

    def _add(self, tag: Tag) -> int:
        self.tags.append(tag)
        return len(self.tags) - 1

    def _read(self, box: Any, parent: int, page: int) -> None:
        if _is_artifact(box):
            return
        if isinstance(box, boxes.ReplacedBox):
            role = "Formula" if box.element.get("role") == "math" else "Figure"
            parent = self._add(Tag(parent, role, page, text=_alternative(box)))
        elif box.element in self._of_element:
            parent = self._of_element[box.element]
        elif role := _role(box):
            parent = self._add(Tag(parent, role, page, getattr(box, "colspan", 1)))
            if role == "LI":
                parent = self._add(Tag(parent, "LBody", page))
            self._of_element[box.element] = parent
        if isinstance(box, boxes.TextBox | boxes.ReplacedBox):
            self._content[box] = self._counts[page]
            self._add(Tag(parent, CONTENT, page, self._counts[page]))
            self._counts[page] += 1
        if box in self._links:
            self._add(Tag(parent, LINK, page, self._links[box], "".join(box.element.itertext())))
        for child in getattr(box, "children", ()):
            self._read(child, parent, page)

    def _fill_rows(self) -> None:
        """Give the rows of a table the same width. The HTML has no cells for the blanks that end a row."""
        widths: Counter[int] = Counter()
        tables = defaultdict(list)
        for position, tag in enumerate(self.tags):
            if tag.role in ("TH", "TD"):
                widths[tag.parent] += tag.number
            elif tag.role == "TR":
                tables[tag.parent].append(position)
        for rows in tables.values():
            widest = max(widths[row] for row in rows)
            self.tags += [
                Tag(row, "TD", self.tags[row].page, widest - widths[row])
                for row in rows
                if widths[row] < widest
            ]


def _is_artifact(box: Any) -> bool:
    """Whether a screen reader should pass over it: a margin, a rule, dots, a repeated heading or an ornament."""
    if isinstance(box, boxes.ReplacedBox):
        return not _alternative(box)
    if isinstance(box, boxes.TableRowBox):
        return "continuing" in classes_of(box) or _holds(box, "closing-rule")
    return isinstance(box, boxes.MarginBox) or bool(box.is_leader)


def _holds(row: Any, name: str) -> bool:
    return any(cell.get("class") == name for cell in row.element)


def _alternative(box: Any) -> str:
    return "" if box.element is None else str(box.element.get("aria-label") or box.element.get("alt", ""))


def _role(box: Any) -> str:
    if box.element is None or (box.element.tag == "tr" and _holds(box, "title")):
        return ""
    if "footnote" in classes_of(box):
        return "Note"
    if box.element.tag == "th" and "title" in classes_of(box):
        return "Caption"
    return _ROLES.get(box.element.tag, "")
