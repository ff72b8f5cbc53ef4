"""A document in no format: what the HTML, PDF, Word and Excel writers all lay out.

Everything here is frozen, and made of tuples, strings, floats and dates. Its `repr` is therefore the same
in every process, and is what the page cache is keyed on. Strings are text, never markup.

An *anchor* is any string that is unique in the document, such as a definition's full name. The writers make
it safe for their format. A link to an anchor that nothing carries prints as ordinary text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, field, fields, is_dataclass, replace
from datetime import date
from functools import cache
from itertools import chain
from typing import Any, Literal, get_args

from coclang.base.frozen import frozen
from coclang.graph.model import Node

# Figures, running text and equations are declared by earlier stages, and are part of the model.
from coclang.reading.figures import Figure as Figure
from coclang.syntax import tree
from coclang.wording.math import Brackets as Brackets
from coclang.wording.math import Equation as Equation
from coclang.wording.math import Fraction as Fraction
from coclang.wording.math import Math as Math
from coclang.wording.math import Root as Root
from coclang.wording.math import Script as Script
from coclang.wording.math import Sum as Sum
from coclang.wording.math import Symbol as Symbol
from coclang.wording.math import Term as Term
from coclang.wording.text import Footnote as Footnote
from coclang.wording.text import Inline as Inline
from coclang.wording.text import Link as Link
from coclang.wording.text import Styled as Styled
from coclang.wording.text import Text as Text
from coclang.wording.text import inlines as inlines
from coclang.wording.text import plain as plain

# Tables


@frozen(slots=True)
class Cell:
    """`Cell()` is blank, as beyond a triangle's diagonal. A missing value is not blank: it prints a dash."""

    text: Text = ""  # as printed
    link: str = ""  # the anchor of the line that defines the figure, if that is somewhere else
    anchor: str = ""  # where the row's is not enough, as with scenarios side by side
    # The rest is for the workbook.
    name: str = ""  # the full name of the line or column whose value this is
    key: str | None = None  # its row's key, as `eval --json` spells it; None for a single value
    value: float | str | bool | date | None = None
    format: str = ""  # Excel's


@frozen(slots=True)
class Column:
    """One column of a table.

    A `key` column names the row, and is repeated when a wide table is split. A `formula` column holds each
    line's formula or source, in smaller type. Those and `text` are set flush left, and wrap. A `figure`
    column aligns on the decimal point.
    """

    heading: Text = ""
    role: Literal["key", "text", "formula", "figure"] = "figure"
    number: str = ""  # as printed above the heading: "(4)"
    formula: Text = ""  # a short one, printed below the heading: "(2) ÷ (3)"
    spans: tuple[str, ...] = ()  # headings above it, outermost first; neighbors with the same one share it
    anchor: str = ""
    name: str = ""  # the full name of the column that it shows, for the workbook


@frozen(slots=True)
class Row:
    """A cell for each column, except that a `heading` row has only one, which runs across the table.

    A `subtotal` or `footer` (a total, a mean) stands under a rule, and never alone on a page. Its label runs
    on over any blank cells to its right.
    """

    cells: tuple[Cell, ...]
    number: str = ""  # as printed, to the left of the first column: "13" or "(8)"
    role: Literal["body", "heading", "subtotal", "footer"] = "body"
    anchor: str = ""
    strong: bool = False  # a result, in bold
    indent: int = 0  # of its first cell, in steps


@frozen(slots=True)
class Note:
    text: Text
    mark: str = ""  # what it speaks of, printed in the margin of the notes: "(1)–(3)", "Line 4", "a"
    # These two are settled before the writers meet the note.
    is_general: bool = False  # true of a whole part, which says it once
    equation: Equation | None = None  # to be set under the table, in place of any text


@frozen(slots=True)
class Table:
    """A table of columns, or a schedule: a `key` column of labels, a `formula` column, and its figures.

    The writer chooses widths, turns the page, and splits by columns. In testimony it is an inset table.
    """

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    title: Text = ""
    notes: tuple[Note, ...] = ()
    number_heading: str = "Line"  # over the rows' numbers, if they have any
    blocks: int = 1  # up to so many blocks side by side, as fit the page; 0 leaves it to the writer
    anchor: str = ""
    selection: tuple[str, ...] = ()  # the nodes whose values chose its rows, their order and their groups
    # Those that the filing's graph lacks: its selection, totals and statistics. They change no page.
    nodes: tuple[Node, ...] = field(default=(), repr=False, compare=False)


# Charts

# Where a figure that is drawn comes from: a node, and the key of its row if it has rows.
Source = tuple[str, str | None]


@frozen(slots=True)
class Series:
    label: str
    values: tuple[float | None, ...]  # None leaves a gap
    sources: tuple[Source, ...] = field(default=(), repr=False, compare=False)


@frozen(slots=True)
class Lines:
    x: tuple[float, ...] | tuple[date, ...] | tuple[str, ...]
    series: tuple[Series, ...]


@frozen(slots=True)
class Bars:
    categories: tuple[str, ...]
    series: tuple[Series, ...]
    is_stacked: bool = False


@frozen(slots=True)
class Fit:
    intercept: float
    slope: float
    label: str = "Fitted line"


@frozen(slots=True)
class Scatter:
    x: tuple[float, ...]
    y: tuple[float, ...]
    fit: Fit | None = None
    sources: tuple[tuple[Source, Source], ...] = field(default=(), repr=False, compare=False)


@frozen(slots=True)
class Estimate:
    """A point, a range from `low` to `high`, or both."""

    label: str
    value: float | None = None
    low: float | None = None
    high: float | None = None
    format: str = ""  # Excel's, so that its figures have the digits of their exhibit; else the chart's
    sources: tuple[Source, ...] = field(default=(), repr=False, compare=False)  # of its point, or its ends


@frozen(slots=True)
class Ranges:
    estimates: tuple[Estimate, ...]
    selected: tuple[Estimate, ...] = ()  # drawn through all of them: a band, a rule, or one of each


@frozen(slots=True)
class Step:
    label: str
    value: float
    is_level: bool = False  # the old or the new result, rather than a change


@frozen(slots=True)
class Waterfall:
    steps: tuple[Step, ...]


Plot = Lines | Bars | Scatter | Ranges | Waterfall


@frozen(slots=True)
class SecondAxis:
    """Lines over a plot of lines or bars, against a scale of their own at the right."""

    series: tuple[Series, ...]
    label: str = ""
    format: str = ""  # Excel's


@frozen(slots=True)
class Chart:
    """`y_label` and `y_format` are those of the values, even where these run across the page."""

    plot: Plot
    title: Text = ""
    x_label: str = ""
    y_label: str = ""
    x_format: str = ""  # Excel's
    y_format: str = ""
    notes: tuple[Note, ...] = ()
    anchor: str = ""
    second: SecondAxis | None = None
    forecast: int | None = None  # the position of the first point or bar that is a forecast
    is_on_slide: bool = False  # it is lower, and in color
    nodes: tuple[Node, ...] = field(default=(), repr=False, compare=False)  # whose values chose its rows


@frozen(slots=True)
class Picture:
    content: bytes
    form: Literal["png", "jpeg"]
    width: float  # in points, where there is room
    height: float
    description: str  # for those who cannot see it
    title: Text = ""
    notes: tuple[Note, ...] = ()
    anchor: str = ""
    is_secret: bool = False  # it is a confidential chart or picture, or the box in place of one
    withheld: tree.Chart | tree.Attach | None = None  # what it stands for, until it is given its content


# Blocks


@frozen(slots=True)
class Heading:
    text: Text
    level: int = 1  # to 3
    number: str = ""  # as printed: "II.", "A." or "2.1"
    anchor: str = ""


ParagraphStyle = Literal["plain", "reference", "signature"]
PARAGRAPH_STYLES: tuple[ParagraphStyle, ...] = get_args(ParagraphStyle)


@frozen(slots=True)
class Paragraph:
    """A `reference` hangs, as in a list of works cited. A `signature` stands under a line to sign on."""

    text: Text
    anchor: str = ""
    style: ParagraphStyle = "plain"


@frozen(slots=True)
class ItemList:
    items: tuple[tuple[Block, ...], ...]
    start: int | None = None  # the first item's number; None for bullets


@frozen(slots=True)
class Quotation:
    """Another's words, set in from both margins."""

    blocks: tuple[Block, ...]


@frozen(slots=True)
class Question:
    """A question, or an item of a form."""

    text: Text
    anchor: str = ""
    mark: str = "Q."  # or "Q3.", or an item's number


@frozen(slots=True)
class Answer:
    """It follows its question."""

    blocks: tuple[Block, ...]
    mark: str = "A."  # the response to an item has none


Block = Heading | Paragraph | ItemList | Quotation | Question | Answer | Table | Equation | Chart | Picture

# Parts. Each begins a page, and counts its own pages from 1.


@frozen(slots=True)
class Part:
    """Blocks under a title. A kind of part has a class of its own only if it holds more than that."""

    id: str  # unique: what `--only` takes, and what `--split` names its file for: "RB-7"
    title: str
    blocks: tuple[Block, ...] = ()
    label: str = ""  # in the corner of its pages, and in the contents: "Exhibit RB-7"
    anchor: str = ""
    _: KW_ONLY
    kind: str = "report"  # its row in `part_kinds.KINDS`
    subtitle: str = ""
    witness: str = ""  # who gives or sponsors it, for the corner label
    whole_id: str = ""  # of the exhibit that it is a sheet of
    whole_label: str = ""
    has_secrets: bool = False

    @property
    def name(self) -> str:
        """What bookmarks and messages call it."""
        return ": ".join(filter(None, (self.label, self.title)))


@frozen(slots=True)
class Exhibit(Part):
    kind: str = field(default="exhibit", kw_only=True)
    # For the workbook: the key column, if the exhibit has a sheet for each of its rows.
    each: tuple[str, ...] = field(default=(), repr=False, compare=False)


@frozen(slots=True)
class Testimony(Part):
    """A caption page (the document's caption, its own headings, its exhibits), then numbered lines."""

    __test__ = False  # whatever pytest makes of the name

    kind: str = field(default="testimony", kw_only=True)
    party: str = ""  # on whose behalf
    exhibits: tuple[str, ...] = ()  # the ids of the parts to list as its exhibits
    line_numbers: Literal["page", "continuous", "none"] = "page"  # restarting on each page, or running on
    verification: tuple[Paragraph, ...] = ()  # the oath, on a last page with blank lines to sign and date


CLOSING = "Respectfully submitted,"


@frozen(slots=True)
class Letter(Part):
    """A cover letter. Its title is the subject line, and it has room to sign."""

    kind: str = field(default="letter", kw_only=True)
    sender: tuple[str, ...] = ()  # the letterhead
    date: str = ""
    recipient: tuple[str, ...] = ()
    salutation: str = ""
    closing: str = CLOSING
    signer: tuple[str, ...] = ()


@frozen(slots=True)
class Attachment(Part):
    """An outside PDF, whose pages get the corner label. Other formats say only that it is attached."""

    kind: str = field(default="attachment", kw_only=True)
    file_name: str = ""  # as messages spell it
    content: bytes = b""


@frozen(slots=True)
class Marking:
    """Which version of a filing with secrets this is."""

    is_public: bool
    legend: str  # on the first page, and on each that has a secret
    tint: str = ""  # of those pages, as "#fff9c4"
    is_throughout: bool = False  # its secrets are not in boxes, so every page has the legend


@frozen(slots=True)
class Document:
    title: str
    parts: tuple[Part, ...]
    subtitle: str = ""
    header: tuple[str, ...] = ()  # a line or two at the top left of every page
    # The caption, on the cover and over each testimony. Each piece is printed as it is, and may be empty.
    jurisdiction: str = ""  # "State of North Carolina"
    authority: str = ""  # "Before the Commissioner of Insurance"
    matter: str = ""  # "In the Matter of ..."
    docket: str = ""  # "Docket No. 2019-1", or a tracking number with its label
    filer: str = ""  # also the file's author
    date: str = ""
    cover: bool = True
    cover_lines: tuple[str, ...] = ()  # anything more that the cover should say
    contents: bool = True  # a page that lists the testimony and the exhibits
    exhibit_prefix: str = "Exhibit"  # the filing's word for one
    language: str = "en-US"
    paper: Literal["letter", "legal", "a4"] = "letter"
    draft: bool = False
    is_revised: bool = False  # its pages replace some that were filed
    accessible: bool = False  # the PDF has tags
    notice: str = ""  # at the foot of every page: "Built with --set flotation=4%"
    marking: Marking | None = None

    @property
    def language_tag(self) -> str:
        """Its language if that is well formed, or else `und`, the tag for one that is not known."""
        return self.language if re.fullmatch(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*", self.language) else "und"


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block in reading order, with those inside answers, lists and quotations."""
    for block in blocks:
        yield block
        if isinstance(block, Answer | Quotation):
            yield from walk(block.blocks)
        elif isinstance(block, ItemList):
            for item in block.items:
                yield from walk(item)


def rewritten(piece: Any, change: Callable[[Any], object]) -> Any:
    """Copy any piece of the model. Whatever `change` gives for a piece within it takes that piece's place.

    It gives None to have the piece's own pieces looked at. For one item of a tuple it may give a tuple of several.
    """
    if (new := change(piece)) is not None:
        return new
    if isinstance(piece, tuple):
        copies = [(one, rewritten(one, change)) for one in piece]
        if all(new is one for one, new in copies):
            return piece
        runs = (
            new if isinstance(new, tuple) and not isinstance(one, tuple) else (new,) for one, new in copies
        )
        return tuple(chain.from_iterable(runs))
    if isinstance(piece, str):
        return piece
    held = [(name, getattr(piece, name)) for name in _printed_fields(piece.__class__)]
    changes = {name: new for name, old in held if (new := rewritten(old, change)) is not old}
    return replace(piece, **changes) if changes else piece


@cache
def _printed_fields(kind: Any) -> list[str]:
    """Return the fields of a class that may hold other pieces of the model."""
    return [one.name for one in fields(kind) if one.repr] if is_dataclass(kind) and kind is not Figure else []


def anchors_in(parts: Iterable[Part]) -> Iterator[str]:
    """Yield every anchor in these parts, in reading order."""
    for part in parts:
        holders: list[object] = [part]
        for block in walk(part.blocks):
            holders.append(block)
            if isinstance(block, Table):
                holders += [*block.columns, *(holder for row in block.rows for holder in (row, *row.cells))]
        yield from filter(None, (getattr(holder, "anchor", "") for holder in holders))


def sources_in(chart: Chart) -> Iterator[Source]:
    """Yield where each figure that a chart draws comes from."""
    plot, second = chart.plot, chart.second.series if chart.second else ()
    if isinstance(plot, Lines | Bars):
        yield from (source for series in (*plot.series, *second) for source in series.sources)
    elif isinstance(plot, Scatter):
        yield from (source for pair in plot.sources for source in pair)
    elif isinstance(plot, Ranges):
        yield from (source for one in (*plot.estimates, *plot.selected) for source in one.sources)
