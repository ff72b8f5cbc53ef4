"""Exhibits, testimony, reports and letters: from their statements and settings to the model's parts."""

from __future__ import annotations

from dataclasses import replace

from coclang.base.diagnostics import Related, refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, parts_cited
from coclang.document.exhibits.charts import enter_chart
from coclang.document.filing_fields import Fields
from coclang.document.numbering import Numbering
from coclang.document.part_body import BodyBuilder
from coclang.document.part_kinds import KINDS
from coclang.document.pictures import attached_file, is_picture
from coclang.document.prose import prose_line, sheet_named
from coclang.document.settings import Settings, keyword, refuse_others
from coclang.document.sheets import Sheet, sheets_of
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.text import listed

_OATH = (
    "I affirm that the foregoing testimony, and the exhibits that I sponsor, were prepared by me or under my "
    "direction; that I would give the same answers if the questions were put to me; and that they are true and "
    "correct to the best of my knowledge and belief."
)


@frozen
class PartName:
    written: str  # its ID as the filing gives it, if it does
    id: str  # after any renumbering
    label: str
    title: str


def builders_of(context: DocumentContext, document: tree.Document) -> list[PartBuilder]:
    """Name a part, and return a builder for it or for each of its sheets."""
    kind, index = KINDS[document.kind], context.index
    refuse_others(context, document.block, kind.statements, kind.noun)
    settings = Settings(context, document.block, kind.settings, kind.noun)
    name, held = (
        _name(context, document, settings),
        [one for one in document.block if keyword(one) in kind.statements],
    )
    builders = [
        PartBuilder(context, document, settings, name, sheet) for sheet in sheets_of(context, held, settings)
    ]
    whole = builders[0].sheet
    if whole.id != name.id:
        index.exhibits[name.id] = whole = PartRef(whole.id, name.label, name.title, whole.kind, whole.span)
    if name.written not in ("", name.id):
        index.exhibits[name.written] = whole
    return builders


def _name(context: DocumentContext, document: tree.Document, settings: Settings) -> PartName:
    kind, fields, sheets = KINDS[document.kind], Fields(context), context.index.sheets
    written = tidied(document.id) if kind.is_exhibit else settings.text("id")
    if kind.is_exhibit and not written:
        raise refuse("an exhibit needs an ID", document.span)
    given = written and fields.renumbered(written)
    unnamed = (
        document.kind if count == 1 else f"{document.kind}-{count}" for count in range(1, len(sheets) + 2)
    )
    label = f"{settings.text('prefix', fields.text('exhibit_prefix', 'Exhibit'))} {given}".strip()
    return PartName(
        written,
        given or next(name for name in unnamed if name not in sheets),
        label if given and not kind.label else "",
        tidied(document.title if kind.is_exhibit else document.id),
    )


class PartBuilder:
    """Makes one part in three steps: it is named, its tables are numbered, and then it is written."""

    def __init__(
        self,
        context: DocumentContext,
        document: tree.Document,
        settings: Settings,
        name: PartName,
        held: Sheet,
    ) -> None:
        self.context, self.document, self.fields = context, document, Fields(context)
        self.kind, self.settings, self.name, self.held = KINDS[document.kind], settings, name, held
        self.sheet = self._entered()
        for item in held.items:
            if isinstance(item, tree.Chart):
                with context.reporting():
                    enter_chart(context, item, self.sheet)
        items = tuple(item for item in held.items if not _is_pdf(item) or not self.kind.is_exhibit)
        numbering = Numbering.of(context, self.kind, settings)
        self.body = BodyBuilder(context, replace(document, block=items), self.sheet, numbering)

    def _entered(self) -> PartRef:
        index, id, label = self.context.index, self.name.id, self.name.label
        if self.held.number:
            id, label = f"{id}.{self.held.number}", f"{label}, Sheet {self.held.number}"
        wholes = {key: part for key, part in index.exhibits.items() if part.id == f"{key}.1"}
        for taken in (self.name.id, id) if self.held.number < 2 else (id,):
            if first := index.sheets.get(taken) or wholes.get(taken):
                message = f'two parts have the ID "{taken}"'
                raise refuse(message, self.document.span, related=[Related(first.span, "the first")])
        index.sheets[id] = PartRef(
            id, label, self.name.title, self.document.kind, self.document.span, row=self.held.row
        )
        return index.sheets[id]

    def write(self) -> m.Part:
        sheet, settings = self.sheet, self.settings
        with self.context.index.seen_from(sheet):
            blocks = self.body.write()
        named = (sheet.id, sheet.title, blocks, self.kind.label or sheet.label, sheet.anchor)
        match self.document.kind:
            case "exhibit":
                subtitle = ": ".join(filter(None, (self.held.subtitle, settings.text("subtitle"))))
                exhibit = m.Exhibit(*named, subtitle=subtitle, witness=self._witness(), each=self.held.each)
                if self.held.number:
                    exhibit = replace(exhibit, whole_id=self.name.id, whole_label=self.name.label)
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
        return m.Part(*named, kind=self.document.kind, subtitle=settings.text("subtitle"))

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
        attached = [item for item in self.document.block if isinstance(item, tree.Attach) and _is_pdf(item)]
        if not attached:
            return None
        first, *others = attached
        if others or exhibit.blocks or first.caption or first.block or self.held.number:
            hint = "give the rest an exhibit of its own"
            raise refuse("an exhibit that attaches a file holds nothing else", first.span, hint)
        path, content = attached_file(self.context, first)
        if b"%PDF-" not in content[:1024]:
            raise refuse(
                f"{path.name} is not a PDF", first.file.span, "save or print it as one, and attach that"
            )
        named = exhibit.id, exhibit.title, (), exhibit.label, exhibit.anchor
        return m.Attachment(*named, path.name, content, has_secrets=bool(first.confidential))

    def exhibits(self, builders: list[PartBuilder], blocks: tuple[m.Block, ...]) -> tuple[str, ...]:
        """Return the IDs of the exhibits that a testimony lists. `blocks` are what it says."""
        if self.settings.lines("exhibits"):
            written = self.settings.lines("exhibits")[0].expression
            return tuple(sheet_named(self.context, id, written).id for id in self.settings.texts("exhibits"))
        exhibits = [builder for builder in builders if builder.sheet.is_exhibit]
        sponsored = [one for one in exhibits if set(one.witnesses()) & set(self.witnesses())]
        cited = parts_cited(blocks)
        wanted = {one.name for one in sponsored or exhibits if sponsored or one.sheet.id in cited}
        return tuple(one.sheet.id for one in exhibits if one.name in wanted and one.held.number < 2)


def _is_pdf(item: tree.Statement) -> bool:
    return isinstance(item, tree.Attach) and not is_picture(item)
