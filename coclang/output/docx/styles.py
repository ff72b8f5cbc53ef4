"""The named styles, which follow style.css. Lengths are in points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

from coclang.base.frozen import frozen
from coclang.layout.arrangement import HANG
from coclang.layout.paper import MARGIN_LEADING, MARGIN_TYPE_SIZE
from coclang.layout.table_breaks import LEADING
from coclang.layout.table_fit import NUMBER_PADDING, PADDING, SIZES, SMALL
from coclang.output.docx import numbering
from coclang.output.docx.markup import THICK, file, rule, twips, w

LIST_HANG = 24.0
SIGNATURE_WIDTH = 234.0
TABLE_STYLE = "FilingTable"


@frozen(eq=False)
class ParagraphStyle:
    """A paragraph style or, if it has its base's name, direct formatting on top of that style."""

    name: str
    base: ParagraphStyle | None = None
    size: float = 10.5
    bold: bool = False
    italic: bool = False
    capitals: bool = False
    leading: float = 14
    is_exact: bool = False  # else a line grows for what is taller, such as a picture
    before: float = 0
    after: float = 0
    left: float = 0
    right: float = 0
    hang: float = 0
    align: Literal["left", "center", "right"] = "left"
    rules: tuple[str, ...] = ()  # the sides that have one
    rule_space: int = 0
    page_tab: float = 0  # where dots lead to a page's number
    keeps_with_next: bool = False
    keeps_together: bool = False
    starts_page: bool = False
    counts_lines: bool = True
    marker: numbering.Marker | None = None
    outline: int | None = None  # 0 is the top level
    next: str = ""  # the name of the style that the Enter key leads to

    @property
    def id(self) -> str:
        return _id(self.name)

    def named(self, name: str, **changes: Any) -> ParagraphStyle:
        return replace(self, **{"name": name, "base": self, "next": "", **changes})

    def but(self, **changes: Any) -> ParagraphStyle:
        return replace(self, base=self.base if self._is_direct else self, **changes)

    @cached_property
    def reference(self) -> str:
        """What a paragraph in this style has among its properties."""
        return w("pStyle", val=self.id) + (self._changed_layout() if self._is_direct else "")

    def definition(self, *, in_gallery: bool) -> str:
        inherited = self.base._lettering() if self.base else []
        return w(
            "style",
            w("name", val=self.name),
            w("basedOn", val=self.base.id) if self.base else "",
            w("next", val=_id(self.next)) if self.next else "",
            w("qFormat") if in_gallery else "",
            w("pPr", self._changed_layout()),
            w("rPr", *(one for one in self._lettering() if one not in inherited)),
            type="paragraph",
            styleId=self.id,
            **({} if self.base else {"default": 1}),
        )

    @property
    def _is_direct(self) -> bool:
        return self.base is not None and self.base.name == self.name

    def _changed_layout(self) -> str:
        inherited = self.base._layout() if self.base else []
        if self.base and self.marker != self.base.marker:
            inherited.remove(self.base._indents())  # a change of list would take them away
        return "".join(one for one in self._layout() if one not in inherited)

    def _layout(self) -> list[str]:
        spacing = {"line": twips(self.leading), "lineRule": "exact" if self.is_exact else "atLeast"}
        marker = self.marker
        return [
            w("keepNext", val=int(self.keeps_with_next)),
            w("keepLines", val=int(self.keeps_together)),
            w("pageBreakBefore") if self.starts_page else "",
            w("widowControl"),
            w("numPr", w("ilvl", val=marker.level), w("numId", val=marker.list)) if marker else "",
            "" if self.counts_lines else w("suppressLineNumbers"),
            w("pBdr", *(rule(side, space=self.rule_space) for side in self.rules)) if self.rules else "",
            w("tabs", w("tab", val="right", leader="dot", pos=twips(self.page_tab))) if self.page_tab else "",
            w("spacing", before=twips(self.before), after=twips(self.after), **spacing),
            self._indents(),
            w("jc", val=self.align),
            w("outlineLvl", val=self.outline) if self.outline is not None else "",
        ]

    def _indents(self) -> str:
        return w("ind", left=twips(self.left), right=twips(self.right), hanging=twips(self.hang))

    def _lettering(self) -> list[str]:
        faces = {"b": self.bold, "i": self.italic, "caps": self.capitals}
        return [*(w(face, val=int(is_on)) for face, is_on in faces.items()), w("sz", val=int(2 * self.size))]


def _id(name: str) -> str:
    return "".join(filter(str.isalnum, name.title())).replace("Toc", "TOC")


NORMAL = ParagraphStyle("Normal")
BODY = NORMAL.named("Body Text", after=7)
PROSE = BODY.named("Report Text", size=11, leading=15)
LETTER_TEXT = PROSE.named("Letter Text", after=10)
LIST = BODY.named("List Paragraph", left=LIST_HANG)
GAP = NORMAL.named("Gap", size=1, leading=1, is_exact=True, counts_lines=False, next=BODY.name)
AFTER_TABLE = GAP.named("After Table", after=11, next=BODY.name)

# Word knows its own styles by these lower-case names.
_HEADING = {"bold": True, "keeps_with_next": True, "keeps_together": True, "next": BODY.name}
PART_TITLE = NORMAL.named("heading 1", size=12, leading=15, after=10, align="center", outline=0, **_HEADING)
REPORT_TITLE = PART_TITLE.named("Report Title", size=14, leading=18, next=PROSE.name)
PART_SUBTITLE = NORMAL.named("Exhibit Subtitle", after=10, align="center", keeps_with_next=True)
HEADING = NORMAL.named("heading 2", size=11, before=14, after=6, outline=1, **_HEADING)
SUBHEADING = NORMAL.named("heading 3", italic=True, before=10, after=4, outline=2, **_HEADING)
THIRD_HEADING = SUBHEADING.named("heading 4", bold=False, before=8, after=3, outline=3)

_DOUBLE = {"size": 12, "leading": 24, "after": 0}
_HANGING = {"left": HANG, "hang": HANG}
TESTIMONY_TEXT = BODY.named("Testimony Text", before=8, **_DOUBLE)
TESTIMONY_LIST = TESTIMONY_TEXT.named("Testimony List", before=0, left=HANG + LIST_HANG)
ANSWER_CONTINUED = TESTIMONY_TEXT.named("Answer Continued", left=HANG)
ANSWER = TESTIMONY_TEXT.named(
    "Answer", before=0, marker=numbering.ANSWER, next=ANSWER_CONTINUED.name, **_HANGING
)
QUESTION = TESTIMONY_TEXT.named(
    "Question", before=10, marker=numbering.QUESTION, **_HANGING, **_HEADING | {"next": ANSWER.name}
)
_IN_TESTIMONY = {"before": 14, "next": QUESTION.name, **_DOUBLE, **_HANGING}
TESTIMONY_HEADING = HEADING.named(
    "Testimony Heading", capitals=True, marker=numbering.HEADING, **_IN_TESTIMONY
)
TESTIMONY_SUBHEADING = SUBHEADING.named("Testimony Subheading", marker=numbering.SUBHEADING, **_IN_TESTIMONY)
TESTIMONY_THIRD_HEADING = THIRD_HEADING.named("Testimony Third Heading", **_IN_TESTIMONY)

CAPTION = NORMAL.named("caption", before=10, after=4, align="center", **_HEADING)
PICTURE = NORMAL.named("Picture", after=12, align="center", next=BODY.name)
NOTE = NORMAL.named("Note", size=8.5, leading=11, after=2)
TESTIMONY_NOTE = NOTE.named("Testimony Note", size=9.5, leading=13)
NOTES_HEADING = NOTE.named("Notes Heading", before=8, **_HEADING | {"next": NOTE.name})
POINTER = NOTE.named(
    "Table Pointer", before=3, after=0, align="right", is_exact=True, counts_lines=False, next=BODY.name
)
EQUATION = NORMAL.named("Equation", size=11, before=6, after=8, align="center", next=BODY.name)
FOOTNOTE = NORMAL.named("footnote text", size=10, leading=13, after=3, counts_lines=False)

_MARGINAL = {"size": MARGIN_TYPE_SIZE, "leading": MARGIN_LEADING, "is_exact": True, "counts_lines": False}
HEADER = NORMAL.named("header", **_MARGINAL)
CORNER = HEADER.named("Corner Label", align="right")
DRAFT = HEADER.named("Draft Mark", size=12, leading=13, bold=True)
FOOTER = NORMAL.named("footer", italic=True, **_MARGINAL)

FRONT = NORMAL.named("Title Page Text", size=12, leading=16, after=3, align="center", counts_lines=False)
FORUM = FRONT.named("Forum", bold=True, capitals=True, after=0)
PROCEEDING = FRONT.named("Proceeding", before=16, left=54, right=54, rules=("top", "bottom"), rule_space=9)
TITLE = FRONT.named("Title", size=22, leading=28, before=120, after=15, left=18, right=18, bold=True)
SUBTITLE = FRONT.named("Subtitle", size=14, leading=19)
REMARK = FRONT.named("Cover Remark", size=10, leading=13, before=12)
TESTIMONY_TITLE = PART_TITLE.named(
    "Testimony Title", size=15, leading=19, before=30, after=7, counts_lines=False, next=FRONT.name
)
VERIFICATION = HEADING.named("Verification Heading", size=14, before=36, after=12, align="center")
OATH = TESTIMONY_TEXT.named("Oath", before=0, after=7)
SIGNATURE = PROSE.named("Signature", before=48, after=0, rules=("top",), rule_space=3, keeps_together=True)

CONTENTS_TITLE = NORMAL.named("TOC Heading", size=12, leading=15, after=12, align="center", **_HEADING)
LIST_HEADING = NORMAL.named("Caption Page Heading", size=11, before=20, after=5, **_HEADING)
GROUP_ENTRY = NORMAL.named("toc 4", before=12, after=5, bold=True, keeps_with_next=True)
HEADING_ENTRY = NORMAL.named("toc 2", size=11, after=3, left=30, hang=30)
SUBHEADING_ENTRY = HEADING_ENTRY.named("toc 3", left=60)
HEADING_ENTRIES = (HEADING_ENTRY, SUBHEADING_ENTRY, SUBHEADING_ENTRY.but(left=90))
EXHIBIT_ENTRY = NORMAL.named("Exhibit List", size=11, after=3)

LETTERHEAD = LETTER_TEXT.named("Letterhead", after=24, align="center", rules=("bottom",), rule_space=8)
ADDRESS = LETTER_TEXT.named("Inside Address", after=14)
SUBJECT = LETTER_TEXT.named("Subject Line", bold=True, left=LIST_HANG, hang=LIST_HANG, outline=0)
CLOSING = LETTER_TEXT.named("Closing", before=16, after=0, keeps_with_next=True)


def part_entry(label_ems: float) -> ParagraphStyle:
    hang = label_ems * NORMAL.size
    return NORMAL.named("toc 1", after=3, left=hang, hang=hang)


@frozen
class TextStyles:
    """The styles of running text in one kind of part."""

    text: ParagraphStyle
    listed: ParagraphStyle
    question: ParagraphStyle
    answer: ParagraphStyle
    continued: ParagraphStyle
    headings: tuple[ParagraphStyle, ...] = (HEADING, SUBHEADING, THIRD_HEADING)
    note: ParagraphStyle = NOTE


def _single_spaced(text: ParagraphStyle) -> TextStyles:
    hanging = {"left": LIST_HANG, "hang": LIST_HANG}
    answer = text.but(marker=numbering.ANSWER, **hanging)
    listed = LIST if text is BODY else text
    return TextStyles(text, listed, _PLAIN_QUESTION, answer, text.but(left=LIST_HANG))


_PLAIN_QUESTION = QUESTION.named(
    "Report Question", size=11, leading=15, before=0, after=7, left=LIST_HANG, hang=LIST_HANG
)
EXHIBIT_STYLES, REPORT_STYLES, LETTER_STYLES = map(_single_spaced, (BODY, PROSE, LETTER_TEXT))
TESTIMONY_STYLES = TextStyles(
    *(TESTIMONY_TEXT, TESTIMONY_LIST, QUESTION, ANSWER, ANSWER_CONTINUED),
    headings=(TESTIMONY_HEADING, TESTIMONY_SUBHEADING, TESTIMONY_THIRD_HEADING),
    note=TESTIMONY_NOTE,
)


@frozen
class CellStyles:
    """Those of a table in one size of type. Cells have no margins, so that a figure has all of its column."""

    words: ParagraphStyle
    formula: ParagraphStyle
    figure: ParagraphStyle
    number: ParagraphStyle
    heading: ParagraphStyle
    span: ParagraphStyle


def _cell_styles(size: float) -> CellStyles:
    suffix = "" if size == SIZES[0] else f" {size:g} pt"
    padding, space = PADDING * size, 0.1 * size
    line = {"size": size, "leading": LEADING * size, "is_exact": True, "before": space, "after": space}
    words = NORMAL.named(f"Table Text{suffix}", left=padding, right=padding, **line)
    heading = words.named(f"Table Heading{suffix}", before=0, after=0, align="center", keeps_with_next=True)
    return CellStyles(
        words,
        words.named(f"Table Formula{suffix}", size=int(2 * SMALL * size) / 2),
        words.named(f"Table Figure{suffix}", left=0, align="right"),
        words.named(f"Table Line Number{suffix}", left=0, right=NUMBER_PADDING * size, align="right"),
        heading,
        heading.named(f"Table Spanning Heading{suffix}", after=0.2 * size, rules=("bottom",), rule_space=1),
    )


CELLS = {size: _cell_styles(size) for size in SIZES}

# For each kind of styled text, its style's name and that style's one property, in the schema's order.
LETTERING = {
    "strong": ("Strong", w("b")),
    "emphasis": ("Emphasis", w("i")),
    "deleted": ("Deleted", w("strike")),
    "letterhead": ("Sender", w("sz", val=28)),
    "inserted": ("Inserted", w("u", val="single")),
    "subscript": ("Subscript", w("vertAlign", val="subscript")),
    "superscript": ("Superscript", w("vertAlign", val="superscript")),
}
_GALLERY = (
    *(NORMAL, BODY, QUESTION, ANSWER, ANSWER_CONTINUED, TESTIMONY_HEADING, TESTIMONY_SUBHEADING),
    *(TESTIMONY_TEXT, PROSE, PART_TITLE, HEADING, SUBHEADING, CAPTION, NOTE),
)


def styles_file(family: str, language: str, entry: ParagraphStyle) -> bytes:
    """Write all the styles that this module names, and `entry`, the style of a part's line in the contents."""
    font = w("rFonts", ascii=family, hAnsi=family, cs=family) + w("sz", val=int(2 * NORMAL.size))
    defaults = w("rPrDefault", w("rPr", font, w("lang", val=language) if language != "und" else ""))
    every = [style for style in globals().values() if isinstance(style, ParagraphStyle)]
    every += [entry, *(style for cells in CELLS.values() for style in vars(cells).values())]
    paragraphs = (style.definition(in_gallery=style in _GALLERY) for style in every)
    return file("styles", w("docDefaults", defaults), *paragraphs, *_character_styles(), *_table_styles())


def _character_styles() -> Iterator[str]:
    marks = [("footnote reference", LETTERING["superscript"][1]), ("line number", w("sz", val=18))]
    for name, lettering in [*LETTERING.values(), *marks]:
        yield w("style", w("name", val=name), w("rPr", lettering), type="character", styleId=_id(name))


def _table_styles() -> Iterator[str]:
    def margins(points: float) -> str:
        return w("tblCellMar", *(w(side, w=twips(points), type="dxa") for side in ("left", "right")))

    normal = w("name", val="Normal Table") + w("tblPr", margins(5.4))
    yield w("style", normal, type="table", default=1, styleId="TableNormal")
    rules = w("tblBorders", rule("top", THICK), rule("bottom", THICK))
    ours = w("name", val="Filing Table") + w("basedOn", val="TableNormal") + w("tblPr", rules, margins(0))
    yield w("style", ours, type="table", styleId=TABLE_STYLE)
