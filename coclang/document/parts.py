"""Exhibits, testimony, reports and letters: from their statements and settings to the model's parts."""

from __future__ import annotations

from dataclasses import replace

from coclang.base.diagnostics import Related, refuse
from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef
from coclang.document.exhibits.charts import enter_chart
from coclang.document.filing_fields import Fields
from coclang.document.part_body import BodyBuilder
from coclang.document.part_kinds import KINDS
from coclang.document.prose import prose_line, sheet_named
from coclang.document.settings import Settings, keyword, refuse_others
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.text import listed

_OATH = (
    "I affirm that the foregoing testimony, and the exhibits that I sponsor, were prepared by me or under my "
    "direction; that I would give the same answers if the questions were put to me; and that they are true and "
    "correct to the best of my knowledge and belief."
)


class PartBuilder:
    """Makes one part in three steps: it is named, its tables are numbered, and then it is written."""

    def __init__(self, context: DocumentContext, document: tree.Document) -> None:
        self.context, self.document, self.fields = context, document, Fields(context)
        self.kind = kind = KINDS[document.kind]
        refuse_others(context, document.block, kind.statements, kind.noun)
        self.settings = Settings(context, document.block, kind.settings, kind.noun)
        self.sheet = self._sheet()
        for item in document.block:
            if isinstance(item, tree.Chart):
                with context.reporting():
                    enter_chart(context, item, self.sheet)
        held = (item for item in document.block if keyword(item) in kind.statements)
        self.body = BodyBuilder(context, replace(document, block=tuple(held)), self.sheet)

    def _sheet(self) -> PartRef:
        kind, sheets = self.document.kind, self.context.index.sheets
        is_exhibit = self.kind.is_exhibit
        given = tidied(self.document.id) if is_exhibit else self.settings.text("id")
        if given in sheets or (is_exhibit and not given):
            earlier = [Related(sheets[given].span, "the first")] if given else []
            message = f'two parts have the ID "{given}"' if given else "an exhibit needs an ID"
            raise refuse(message, self.document.span, related=earlier)
        unnamed = (kind if count == 1 else f"{kind}-{count}" for count in range(1, len(sheets) + 2))
        id = given or next(name for name in unnamed if name not in sheets)
        label = f"{self.fields.text('exhibit_prefix', 'Exhibit')} {given}".strip()
        title = tidied(self.document.title if is_exhibit else self.document.id)
        sheets[id] = PartRef(
            id, label if given and not self.kind.label else "", title, kind, self.document.span
        )
        return sheets[id]

    def write(self) -> m.Part:
        sheet, settings = self.sheet, self.settings
        named = (sheet.id, sheet.title, self.body.write(), self.kind.label or sheet.label, sheet.anchor)
        match self.document.kind:
            case "exhibit":
                exhibit = m.Exhibit(*named, subtitle=settings.text("subtitle"), witness=self._witness())
                return self._attachment(exhibit) or exhibit
            case "testimony":
                return m.Testimony(
                    *named,
                    witness=self._witness(),
                    party=settings.text("party"),
                    line_numbers=settings.choice("line_numbers", ("page", "continuous", "none")),
                    verification=self._verification(),
                )
            case "letter":
                return m.Letter(
                    *named,
                    sender=settings.texts("sender") or self.fields.texts("filer"),
                    date=settings.text("date", self.fields.text("date")),
                    recipient=settings.texts("recipient"),
                    salutation=settings.text("salutation"),
                    closing=settings.text("closing", m.CLOSING),
                    signer=settings.texts("signer"),
                )
        return m.Part(*named, kind=self.document.kind)

    def witnesses(self) -> list[str]:
        passages = (item for item in self.document.block if isinstance(item, tree.Passage))
        return [
            m.plain(prose_line(self.context, passage.prose, self.sheet))
            for passage in passages
            if passage.kind == "witness"
        ]

    def _witness(self) -> str:
        return m.plain(listed(self.witnesses()))

    def _verification(self) -> tuple[m.Paragraph, ...]:
        value = self.settings.value("verification")
        if value is None or value.kind is Kind.CONDITION:
            return (m.Paragraph(_OATH),) * self.settings.flag("verification", False)
        paragraphs = (
            paragraph for text in self.settings.texts("verification") for paragraph in text.split("\n\n")
        )
        return tuple(m.Paragraph(tidied(text)) for text in paragraphs if text.strip())

    def _attachment(self, exhibit: m.Exhibit) -> m.Attachment | None:
        attached = [item for item in self.document.block if isinstance(item, tree.Attach)]
        if not attached:
            return None
        first, *others = attached
        if others or exhibit.blocks:
            hint = "give the rest an exhibit of its own"
            raise refuse("an exhibit that attaches a file holds nothing else", first.span, hint)
        loader, span = self.context.compilation.loader, first.file.span
        path = loader.resolve(
            first.file.value, (span.source.path or self.context.compilation.path).parent, span
        )
        content = loader.read(path, span)
        if b"%PDF-" not in content[:1024]:
            raise refuse(f"{path.name} is not a PDF", span, "save or print it as one, and attach that")
        return m.Attachment(exhibit.id, exhibit.title, (), exhibit.label, exhibit.anchor, path.name, content)

    def exhibits(self, builders: list[PartBuilder]) -> tuple[str, ...]:
        """Return the IDs of the exhibits that a testimony lists. It must have been written, to know its citations."""
        if self.settings.lines("exhibits"):
            written = self.settings.lines("exhibits")[0].expression
            return tuple(sheet_named(self.context, id, written).id for id in self.settings.texts("exhibits"))
        exhibits = {builder.sheet.id: builder.witnesses() for builder in builders if builder.sheet.is_exhibit}
        sponsored = [id for id, names in exhibits.items() if set(names) & set(self.witnesses())]
        return tuple(sponsored or (id for id in exhibits if id in self.sheet.cites))
