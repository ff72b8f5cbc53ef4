"""Running text as HTML. Every string of a filing becomes markup here or in a template, and is escaped."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from coclang.base.escaping import blank_unprintable, escape
from coclang.document import model as m
from coclang.layout.boxes import box_of
from coclang.layout.line_breaks import UNBROKEN
from coclang.layout.table_fit import TextMetrics
from coclang.output.html.traces import Region, Trace
from coclang.wording.text import PageOf
from coclang.wording.word_formats import CHECKED, UNCHECKED

_TAGS = {
    "emphasis": "em",
    "strong": "strong",
    "subscript": "sub",
    "superscript": "sup",
    "inserted": "ins",
    "deleted": "del",
}
_WORDS = re.compile("[A-Za-z0-9 ]+")
_WIDEST_CENTERED = 6  # ems of a box
_UNBROKEN = re.compile(f"{UNBROKEN.pattern}(?![^<>]*>)")  # but not within a tag
# A check box stands nearer to its own words than to those before it.
_BEFORE_A_BOX = re.compile(f" (?=(?:<[^<>]*>)*[{CHECKED}{UNCHECKED}])")
_LAST_WORD = re.compile(r"(?<![^ ])[^ ]{1,30}$")


def css_string(text: str) -> str:
    return '"' + re.sub(r"[^\w .,:-]", lambda match: f"\\{ord(match[0]):06x} ", blank_unprintable(text)) + '"'


def element_id(anchor: str) -> str:
    """Encode an anchor as an element's id. None has a colon, so the ids that the writer makes up all do."""
    return re.sub(r"[^A-Za-z0-9_.-]", lambda match: f"~{ord(match[0]):x}~", anchor)


def part_id(part: m.Part) -> str:
    return element_id(part.anchor) or f"part:{element_id(part.id)}"


@dataclass
class TextWriter:
    """Writes the text of one part, counting its footnotes."""

    targets: frozenset[str] | None  # the anchors that a link can lead to; None for any
    metrics: TextMetrics
    placed: set[str] = field(default_factory=set)
    draws_figures: bool = False  # see table_rows.py
    rules: set[str] = field(default_factory=set)  # the CSS that its cells call for
    footnotes: int = 0
    is_paged: bool = False  # it is for the PDF
    pages: Mapping[PageOf, str] = field(default_factory=dict)  # "page 4", wherever that is known
    traces: list[Trace] = field(default_factory=list)
    marks_figures: bool = False
    figures: list[m.Figure] = field(default_factory=list)  # those that were marked

    def mark(self, figure: m.Figure) -> str:
        """The attributes by which a script knows which figure an element prints. A redacted one has none."""
        if not self.marks_figures or not figure.node or figure.secret == "":
            return ""
        self.figures.append(figure)
        key = "" if figure.key is None else f' data-key="{escape(figure.key)}"'
        return f' data-figure="{escape(figure.node)}"{key}'

    def mark_chart(self, chart: m.Chart) -> str:
        """The attribute that tells a script which lines and columns a chart draws."""
        sources = m.sources_in(chart) if self.marks_figures else ()
        nodes = list(dict.fromkeys(node for node, _ in sources if node))
        if not nodes:
            return ""
        self.figures += [m.Figure("", node) for node in nodes]
        return f' data-plotted="{escape(json.dumps(nodes))}"'

    def trace(self, *traces: Trace) -> str:
        """The attribute by which the page map knows what an element stands for."""
        if not self.is_paged or not traces:
            return ""
        positions = range(len(self.traces), len(self.traces) + len(traces))
        self.traces += traces
        return f' data-traces="{" ".join(map(str, positions))}"'

    def id(self, anchor: str) -> str:
        """The attribute that places an anchor, the first time only: a split table repeats its rows."""
        if not anchor or anchor in self.placed:
            return ""
        self.placed.add(anchor)
        return f' id="{element_id(anchor)}"'

    def link(self, content: str, target: str) -> str:
        return f'<a href="#{element_id(target)}">{content}</a>' if self._leads_to(target) else content

    def _leads_to(self, target: str) -> bool:
        return bool(target) if self.targets is None else target in self.targets

    def text(self, text: m.Text) -> str:
        if isinstance(text, str):
            return escape(text).replace("\n", "<br>")
        written = list(map(self._inline, text))
        for place, piece in enumerate(text[1:]):
            if isinstance(piece, m.Footnote) and isinstance(text[place], str | m.Figure):
                # A line may break between a full stop and a digit, so the mark is tied to the word before it.
                word = _LAST_WORD.search(written[place])
                if written[place].endswith("</span>"):  # a traced figure
                    word = re.fullmatch(r"<span[^<>]*>[^<>]{1,30}</span>", written[place])
                mark, end, note = written[place + 1].partition("</sup>")
                if word:
                    written[place] = written[place][: word.start()]
                    written[place + 1] = f'<span class="unbroken">{word[0]}{mark}{end}</span>{note}'
        return "".join(written)

    def paragraph(self, text: m.Text) -> str:
        """Write text that has a whole line to run along. A narrow cell must be free to break at any space."""
        html = _UNBROKEN.sub(lambda found: self._unbroken(found[0]), self.text(text))
        return _BEFORE_A_BOX.sub("\N{EM SPACE}", html)

    def _unbroken(self, html: str) -> str:
        """Keep some words on one line. The PDF does without an element where it can, since each takes time."""
        if self.is_paged and _WORDS.fullmatch(html):
            return html.replace(" ", "\N{NO-BREAK SPACE}")
        return f'<span class="unbroken">{html}</span>'

    def _box(self, figure: m.Figure) -> str:
        """Write a confidential figure. Its style is its own, so that no house style can unmark or resize it."""
        box = box_of(figure, self.metrics)
        colors = "background:#404040;color:#fff" if box.is_redacted else "background:#d9d9d9"
        outer = f"display:inline-block;width:{box.width:.2f}em;line-height:1.1;text-indent:0;white-space:pre;{colors}"
        align = "left" if box.width > _WIDEST_CENTERED else "center"
        inner = f"font-size:{box.scale:g}em;line-height:0;font-weight:normal"
        name = "redacted" if box.is_redacted else "confidential"
        content = f'<span style="{inner}"{self.trace(figure)}>{escape(box.text)}</span>'
        return f'<span class="{name}"{self.mark(figure)} style="{outer};text-align:{align}">{content}</span>'

    def _inline(self, piece: m.Inline) -> str:
        match piece:
            case m.Figure(secret=str()):
                return self._box(piece)
            case m.Figure(text):
                trace = self.trace(piece) + self.mark(piece)
                return f"<span{trace}>{self.text(text)}</span>" if trace else self.text(text)
            case m.Link((m.Figure(secret=None) as figure,), target) if self._leads_to(target):
                trace = self.trace(figure) + self.mark(figure)
                return f'<a href="#{element_id(target)}"{trace}>{self.text(figure.text)}</a>'
            case PageOf():
                pages = self.pages.get(piece)
                return piece.pattern.format(self._unbroken(pages)) if pages else ""
            case m.Styled("unbroken", text):
                return self._unbroken(self.text(text))
            case m.Styled("inserted" | "deleted" as style, text):
                return f"<{_TAGS[style]}{self.trace(Region('change', ''))}>{self.text(text)}</{_TAGS[style]}>"
            case m.Styled(style, text):
                return f"<{_TAGS[style]}>{self.text(text)}</{_TAGS[style]}>"
            case m.Link(text, target):
                return self.link(self.text(text), target)
            case m.Footnote(text):
                self.footnotes += 1
                mark = f"<sup>{self.footnotes}</sup>"
                return f'{mark}<span class="footnote">{mark} {self.text(text)}</span>'
        return self.text(piece)
