"""The fields of the `filing` block: the caption, the cover and the paper."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from coclang.base.diagnostics import refuse
from coclang.base.kinds import Kind
from coclang.base.words import did_you_mean
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.settings import Choice, chosen, texts_of
from coclang.graph.model import FILING, Node
from coclang.reading.figures import is_single
from coclang.wording.english import in_words

_TINTS = {"none": "", "yellow": "#fff9c4", "pink": "#fde0e6"}


class Fields:
    def __init__(self, context: DocumentContext) -> None:
        self._context = context

    def _node(self, name: str) -> Node | None:
        found = self._context.graph.find(f"{FILING}.{name}")
        return found if isinstance(found, Node) else None

    def texts(self, name: str) -> tuple[str, ...]:
        node = self._node(name)
        value = self._context.value(node.name) if node else None
        return texts_of(value) if value and value.kind is not Kind.CONDITION and not value.columns else ()

    def text(self, name: str, default: str = "") -> str:
        return " ".join(self.texts(name)) if self._node(name) else default

    def flag(self, name: str, default: bool, may_be_text: bool = False) -> bool:
        node = self._node(name)
        value = self._context.value(node.name) if node else None
        if value and value.kind is Kind.CONDITION and is_single(value):
            return bool(value.item)
        with self._context.reporting():
            if node and not may_be_text:
                raise refuse(f"`{name}` is `true` or `false`", node.formula.span)
        return default

    def choice(self, name: str, choices: Sequence[Choice]) -> Choice:
        with self._context.reporting():
            if node := self._node(name):
                return chosen(self.text(name), choices, name, node.formula.span)
        return choices[0]

    def pair(self, name: str) -> tuple[str, str]:
        texts = self.texts(name)
        if (node := self._node(name)) and len(texts) != 2:
            raise refuse(f"`{name}` is a list of two texts", node.formula.span, 'as in ["BEGIN", "END"]')
        return (texts[0], texts[1]) if texts else ("", "")

    def renumbered(self, id: str) -> str:
        """Apply the field `renumber`, whose first rule that fits holds: "RB-7 as A-1", or "RB-* as A-*"."""
        for old, new in self._renumberings():
            if found := _fits(old, id):
                return new.replace("*", "".join(found.groups()))
        return id

    def refuse_idle_renumberings(self, ids: Sequence[str]) -> None:
        for old, _ in self._renumberings():
            if (node := self._node("renumber")) and not any(_fits(old, id) for id in ids):
                raise refuse(
                    f'there is no exhibit "{old}" to renumber', node.formula.span, did_you_mean(old, ids)
                )

    def _renumberings(self) -> Iterator[tuple[str, str]]:
        for rule in self.texts("renumber"):
            old, _, new = map(str.strip, rule.partition(" as "))
            if (node := self._node("renumber")) and not (
                old and new and new.count("*") == old.count("*") < 2
            ):
                raise refuse(
                    '`renumber` takes rules such as "RB-7 as A-1" or "RB-* as A-*"', node.formula.span
                )
            yield old, new


def _fits(pattern: str, id: str) -> re.Match[str] | None:
    return re.fullmatch(re.escape(pattern).replace(r"\*", "(.*)"), id)


def marking_of(context: DocumentContext, is_public: bool) -> m.Marking:
    fields = Fields(context)
    if is_public:
        return m.Marking(True, fields.text("public_legend") or "PUBLIC VERSION – REDACTED")
    legend = fields.text("confidential_legend") or "CONFIDENTIAL VERSION – NOT FOR PUBLIC DISCLOSURE"
    return m.Marking(False, legend, _TINTS[fields.choice("confidential_tint", list(_TINTS))])


def document_of(context: DocumentContext, parts: Sequence[m.Part]) -> m.Document:
    fields = Fields(context)
    title = fields.text("title") or in_words(
        context.compilation.path.stem.replace("-", "_").replace(".", "_")
    )
    subtitle, day = fields.text("subtitle"), fields.text("effective")
    effective = f"Effective {day}"
    header = (title,) if day in title else (title, effective)
    # The cover gives the date once: in a title, or as the subtitle, or in a line of its own.
    remarks = [] if day in f"{title} {subtitle}" else [effective]
    if remarks and not subtitle:
        subtitle = remarks.pop()
    settings = " ".join(f"--set {setting}" for setting in context.graph.settings)
    return m.Document(
        title,
        tuple(parts),
        subtitle=subtitle,
        header=fields.texts("header") or tuple(filter(None, header)),
        jurisdiction=fields.text("jurisdiction"),
        authority=fields.text("authority"),
        matter=fields.text("matter"),
        docket=fields.text("docket"),
        filer=fields.text("filer"),
        date=fields.text("date"),
        cover=fields.flag("cover", True, may_be_text=True),
        cover_lines=(*remarks, *fields.texts("cover")),
        contents=fields.flag("contents", len(parts) > 1),
        exhibit_prefix=fields.text("exhibit_prefix", "Exhibit"),
        language=fields.text("language", "en-US"),
        paper=fields.choice("paper", ("letter", "legal", "a4")),
        accessible=fields.flag("accessible", False, may_be_text=True),
        notice=f"Not as filed: built with {settings}" if settings else "",
    )
