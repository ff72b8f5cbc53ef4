"""The faults that a typesetter would find in a PDF. It reads with PDFium, which is quick enough for whole filings."""

import re
from dataclasses import dataclass
from itertools import pairwise

import pypdfium2
from pdf_reading import MARGIN

FEWEST_LINES = 4  # on the last page of several
WIDEST_GAP = 0.45  # of a page, where the text goes on
TOUCH = 2.5  # points by which letters may lean into each other or over a margin


@dataclass(frozen=True)
class Sheet:
    width: float
    height: float
    text: str
    boxes: list[tuple[float, float, float, float]]  # left, bottom, right and top of each run of letters
    pictures: list[tuple[float, float, float, float]]

    @property
    def number(self):
        """The page's number within its part, or 0 on the cover, the contents and slides."""
        found = re.search(r"Page (\d+) of \d+", self.text)
        return int(found[1]) if found else 0

    @property
    def body(self):
        return [box for box in self.boxes if box[2] > MARGIN and MARGIN < box[3] < self.height - MARGIN]

    @property
    def has_line_numbers(self):
        return any(right < MARGIN and top < self.height - MARGIN for _, _, right, top in self.boxes)

    @property
    def bands(self):
        """The top and bottom of each line or picture, from the top down."""
        bands = []
        for _, bottom, _, top in sorted(self.body + self.pictures, key=lambda box: -box[3]):
            if bands and top > bands[-1][1]:
                bands[-1][1] = min(bands[-1][1], bottom)
            else:
                bands.append([top, bottom])
        return bands

    @property
    def gap(self):
        """The tallest blank, as a share of the page."""
        blanks = (above[1] - below[0] for above, below in pairwise([*self.bands, [MARGIN, MARGIN]]))
        return max(blanks, default=0) / (self.height - 2 * MARGIN)


def faults_of(content, page_map):
    """Return each fault, with its page of the PDF."""
    with pypdfium2.PdfDocument(content) as pdf:
        sheets = list(map(_sheet, pdf))
    found = [(number, fault) for number, sheet in enumerate(sheets, 1) for fault in _on_one_page(sheet)]
    for pages in page_map.extents.values():
        found += _at_breaks({number: sheets[number - 1] for number in pages})
    return sorted([*found, *_in_continued_tables(sheets, page_map)])


def _sheet(page):
    text = page.get_textpage()
    boxes = [text.get_rect(index) for index in range(text.count_rects())]
    pictures = [one.get_bounds() for one in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE], max_depth=1)]
    return Sheet(*page.get_size(), text.get_text_range(), boxes, pictures)


def _on_one_page(sheet):
    if any(left < MARGIN - TOUCH or right > sheet.width - MARGIN + TOUCH for left, _, right, _ in sheet.body):
        yield "text is outside the margins"
    if sheet.number and any(bottom < MARGIN - 2 * TOUCH for _, bottom, _, _ in sheet.body):
        yield "text runs into the foot"
    above = []
    for box in sorted(sheet.boxes, key=lambda box: -box[3]):
        above = [other for other in above if other[1] < box[3] - TOUCH]
        if any(min(box[2], other[2]) - max(box[0], other[0]) > TOUCH for other in above):
            yield f"text overlaps at {box[0]:.0f}, {box[1]:.0f}"
        above.append(box)


def _at_breaks(sheets):
    """Yield the gaps and the stranded tails of one part."""

    def runs_on(number):
        page, following = sheets[number], sheets.get(number + 1)
        is_alike = following and (page.width, page.has_line_numbers) == (
            following.width,
            following.has_line_numbers,
        )
        return is_alike and not re.search(r"Slide \d+ of", page.text)

    for number, sheet in sheets.items():
        lines = len(sheet.bands) - ("(continued)" in sheet.text)
        if runs_on(number) and sheet.gap > WIDEST_GAP:
            yield number, "the page is part empty"
        if number - 1 in sheets and runs_on(number - 1) and not runs_on(number) and lines < FEWEST_LINES:
            yield number, "a tail is stranded"


def _in_continued_tables(sheets, page_map):
    pages = {(line.table, line.pdf_page) for line in page_map.lines if line.table and not line.is_note}
    for table, number in pages:
        if (table, number + 1) in pages:
            if "The table continues on the next page." not in sheets[number - 1].text:
                yield number, "the table does not say that it continues"
            if "(continued)" not in sheets[number].text:
                yield number + 1, "the table does not say that it is continued"
