"""Running text as Word's runs, with its bookmarks, links and footnotes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import count
from math import ceil

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.boxes import box_of
from coclang.layout.table_fit import TextMetrics
from coclang.output.docx import styles
from coclang.output.docx.flow import WordParagraph
from coclang.output.docx.markup import file, run, w
from coclang.output.docx.styles import LETTERING, ParagraphStyle
from coclang.wording.text import PageOf

_MARK = w("rPr", w("rStyle", val="FootnoteReference"))
_BAR_GAP = 14  # points between a paragraph and its change bar
_SPACE = "\N{NO-BREAK SPACE}"
_SCRIPTS = {"subscript", "superscript"}


class Bookmarks:
    """Word allows few letters in a name and ignores their case, so anchors are numbered instead."""

    def __init__(self, anchors: Iterable[str]) -> None:
        self._ids = count(1)
        self._names = {anchor: self.new_name("_Ref") for anchor in dict.fromkeys(anchors) if anchor}
        self._placed: set[str] = set()

    def new_name(self, prefix: str) -> str:
        """Make a new bookmark's name. One that begins with an underscore is left out of Word's list."""
        return f"{prefix}{next(self._ids):09}"

    def name_of(self, anchor: str) -> str:
        return self._names.get(anchor, "")

    def ends(self, name: str) -> tuple[str, str]:
        id = int(name[-9:])
        return w("bookmarkStart", id=id, name=name), w("bookmarkEnd", id=id)

    def place(self, *anchors: str) -> str:
        """Write the bookmarks of anchors, each the first time only: a split table repeats its rows."""
        placed = ""
        for anchor in anchors:
            if anchor and anchor not in self._placed:
                self._placed.add(anchor)
                placed += "".join(self.ends(self._names[anchor]))
        return placed


def hyperlink(content: str, bookmark: str) -> str:
    return w("hyperlink", content, anchor=bookmark, history=1) if bookmark and content else content


@frozen
class _RunContext:
    """Where a piece of text stands."""

    lettering: tuple[str, ...] = ()  # outermost first
    in_link: bool = False
    in_footnote: bool = False


class TextWriter:
    def __init__(self, bookmarks: Bookmarks, metrics: TextMetrics) -> None:
        self.bookmarks, self._metrics = bookmarks, metrics
        self._footnotes: list[str] = []
        self._before_part = 0
        self._types_marks = False

    def begin_part(self) -> None:
        self._before_part, self._types_marks = len(self._footnotes), False

    def begin_section(self) -> None:
        """Start a section, whose footnote marks are typed if Word's ways of counting would get them wrong."""
        self._types_marks = 0 < self._before_part < len(self._footnotes)

    def paragraph(self, style: ParagraphStyle, text: m.Text, anchor: str = "") -> WordParagraph:
        if _is_redlined(text):
            style = style.but(rules=(*style.rules, "right"), rule_space=_BAR_GAP)
        return WordParagraph(style, self.bookmarks.place(anchor) + self.runs(text), text)

    def runs(self, text: m.Text, *lettering: str) -> str:
        return self._runs(text, _RunContext(lettering))

    def footnotes_file(self) -> bytes:
        separators = (
            w("footnote", WordParagraph(styles.FOOTNOTE, w("r", w(kind))).xml(), type=kind, id=id)
            for id, kind in enumerate(("separator", "continuationSeparator"), -1)
        )
        return file("footnotes", *separators, *self._footnotes)

    def _runs(self, text: m.Text, setting: _RunContext) -> str:
        if isinstance(text, str):
            return run(text, run_properties(*setting.lettering))
        return "".join(self._inline(piece, setting) for piece in text)

    def _inline(self, piece: m.Inline, setting: _RunContext) -> str:
        match piece:
            case m.Figure(secret=str()):
                return self._box(piece)
            case m.Figure(text) | m.Styled("unbroken", text) | PageOf(text=text):
                return self._runs(text, setting)
            case m.Styled(style, text):
                return self._runs(text, replace(setting, lettering=(*setting.lettering, style)))
            case m.Link(text, target):
                bookmark = "" if setting.in_link else self.bookmarks.name_of(target)
                return hyperlink(self._runs(text, replace(setting, in_link=True)), bookmark)
            case m.Footnote(text) if setting.in_footnote:  # which Word does not allow
                return self._runs((" (", *m.inlines(text), ")"), setting)
            case m.Footnote(text):
                return self._footnote(text)
        return self._runs(piece, setting)

    def _box(self, figure: m.Figure) -> str:
        """Write a confidential figure, narrowed or padded to the width of its box, and never broken."""
        box = box_of(figure, self._metrics)
        shade = w("shd", val="clear", color="auto", fill="404040" if box.is_redacted else "D9D9D9")
        color = w("color", val="FFFFFF") if box.is_redacted else ""

        def scaled(text: str, scale: float) -> str:
            return run(text, w("rPr", w("b", val=0), color, w("w", val=max(round(100 * scale), 1)), shade))

        spaces = box.spare / self._metrics.width(_SPACE)
        padding = scaled(_SPACE * ceil(spaces), spaces / ceil(spaces)) if spaces > 0 else ""
        return scaled(box.text.replace(" ", _SPACE), box.scale) + padding

    def _footnote(self, text: m.Text) -> str:
        id = len(self._footnotes) + 1
        mark, reference = w("footnoteRef"), w("footnoteReference", id=id)
        if self._types_marks:
            mark = w("t", str(id - self._before_part))
            reference = w("footnoteReference", customMarkFollows=1, id=id) + mark
        content = w("r", _MARK, mark) + run(" ") + self._runs(text, _RunContext(in_footnote=True))
        self._footnotes.append(w("footnote", WordParagraph(styles.FOOTNOTE, content).xml(), id=id))
        return w("r", _MARK, reference)


def _is_redlined(text: m.Text) -> bool:
    return any(
        getattr(piece, "style", "") in ("inserted", "deleted") or _is_redlined(piece.text)
        for piece in m.inlines(text)
        if not isinstance(piece, str)
    )


@cache
def run_properties(*lettering: str) -> str:
    """Write the properties of a run. It can have one style, so the innermost is named and the rest direct.

    Bold is direct as well, because in a bold paragraph a bold style would turn it off.
    """
    if not lettering:
        return ""
    *outer, innermost = lettering
    script = next((kind for kind in reversed(lettering) if kind in _SCRIPTS), None)
    direct = ({*outer} - (_SCRIPTS - {script})) | ({innermost} & {"strong"})
    properties = (xml for kind, (_, xml) in LETTERING.items() if kind in direct)
    return w("rPr", w("rStyle", val=LETTERING[innermost][0]), *properties)
