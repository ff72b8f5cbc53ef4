"""The corrected filing, with what was deleted struck out and what was inserted underlined."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, TypeVar

from coclang.document import model as m
from coclang.errata import pairing
from coclang.errata.editions import Edition, marked
from coclang.errata.fields import changed_fields
from coclang.errata.texts import changes, cut, footnotes, letters, quoted
from coclang.wording.text import Phrase, phrase

_Side = Literal["deleted", "inserted"]
_Noted = TypeVar("_Noted", m.Table, m.Chart)
_LEGEND = "Redline: deleted text is struck out, and inserted text is underlined."


def redlined(old: Edition, new: Edition) -> m.Document:
    parts = [_part(before, after) for before, after in pairing.paired_parts(old.document, new.document)]
    parts[0] = _opening_with(parts[0], _fields(old.document, new.document, "filing’s"))
    notice = " ".join(filter(None, (_LEGEND, new.document.notice)))
    return marked(replace(new.document, parts=tuple(parts), notice=notice), old, new)


def _part(old: m.Part | None, new: m.Part | None) -> m.Part:
    part = new or old
    assert part
    if isinstance(part, m.Attachment):
        status = "new" if not old else "withdrawn" if not new else "replaced" if old != new else ""
        return replace(part, label=f"{part.label} ({status})") if status else part
    part = replace(part, blocks=_blocks(old.blocks if old else (), new.blocks if new else ()))
    return _opening_with(part, _fields(old, new, f"{part.kind}’s")) if old and new else part


def _fields(old: m.Document | m.Part, new: m.Document | m.Part, whose: str) -> list[m.Block]:
    """Say in brackets what has changed in titles and captions, which are printed without styles."""
    return [
        m.Paragraph(phrase(f"[The {whose} {name}: ", _text(before, after), "]"))
        for name, before, after in changed_fields(old, new)
    ]


def _opening_with(part: m.Part, blocks: Sequence[m.Block]) -> m.Part:
    return replace(part, blocks=(*blocks, *part.blocks))


def _text(old: m.Text, new: m.Text) -> m.Text:
    if quoted(old) == quoted(new):
        return new
    pieces: list[Phrase] = []
    start = new_start = 0
    for one in changes(old, new):
        pieces.append(_kept(cut(old, slice(start, one.old.start)), cut(new, slice(new_start, one.new.start))))
        deleted, inserted = _marked(cut(old, one.old), "deleted"), _marked(cut(new, one.new), "inserted")
        pieces.append(phrase(deleted, " " if deleted and inserted else "", inserted))
        start, new_start = one.old.stop, one.new.stop
    rest = cut(old, slice(start, len(letters(old)))), cut(new, slice(new_start, len(letters(new))))
    return phrase(*pieces, _kept(*rest))


def _kept(old: Phrase, new: Phrase) -> Phrase:
    """Redline the footnotes of words that are otherwise the same."""
    filed = footnotes(old)

    def within(text: m.Text) -> Iterator[m.Inline]:
        for piece in m.inlines(text):
            if isinstance(piece, m.Footnote):
                yield m.Footnote(_text(next(filed).text, piece.text))
            elif isinstance(piece, m.Styled | m.Link):
                yield replace(piece, text=tuple(within(piece.text)))
            else:
                yield piece

    return tuple(within(new))


def _marked(text: Phrase, side: _Side) -> Phrase:
    def within(piece: m.Inline) -> m.Inline:
        match piece:
            case m.Footnote():
                return m.Footnote(_marked(phrase(piece.text), side))
            case m.Figure(secret=str()):
                return letters((piece,))  # no line can be drawn through a box
            case m.Styled() | m.Link():
                return replace(piece, text=tuple(map(within, m.inlines(piece.text))))
        return piece

    return (m.Styled(side, tuple(map(within, text))),) if text else ()


def _blocks(old: Sequence[m.Block], new: Sequence[m.Block]) -> tuple[m.Block, ...]:
    return tuple(block for pair in pairing.paired_blocks(old, new) for block in _block(*pair))


def _block(old: m.Block | None, new: m.Block | None) -> Iterator[m.Block]:
    """Redline a pair of blocks of one kind, either of which may be missing."""
    match block := new or old:
        case None:
            return
        case _ if old == new:
            yield block
        case m.Heading() | m.Paragraph() | m.Question():
            text = _text(getattr(old, "text", ""), getattr(new, "text", ""))
            yield replace(block, text=text, anchor=block.anchor if new else "")
        case m.Answer() | m.Quotation():
            yield replace(block, blocks=_blocks(getattr(old, "blocks", ()), getattr(new, "blocks", ())))
        case m.ItemList():
            before, after = (one if isinstance(one, m.ItemList) else m.ItemList(()) for one in (old, new))
            items = (_blocks(was or (), now or ()) for was, now in pairing.paired_items(before, after))
            yield replace(block, items=tuple(items))
        case m.Table():
            yield from _tables(
                old if isinstance(old, m.Table) else None, new if isinstance(new, m.Table) else None
            )
        case m.Chart() if isinstance(old, m.Chart) and new and replace(old, notes=block.notes) == new:
            yield _with_notes(block, old.notes, block.notes)
        case m.Chart() | m.Picture() | m.Equation():
            for display in (old, new):
                if isinstance(display, m.Chart | m.Picture | m.Equation):
                    yield from _labeled(display, is_filed=display is old)


def _labeled(block: m.Chart | m.Picture | m.Equation, is_filed: bool) -> Iterator[m.Block]:
    """Say which version a display is, since it cannot be struck out. Links lead to the revised one."""
    label = _marked(("[As filed]",), "deleted") if is_filed else _marked(("[As revised]",), "inserted")
    if is_filed and block.anchor:
        block = replace(block, anchor=f"{block.anchor}:filed")
    if isinstance(block, m.Equation):
        yield from (m.Paragraph(label), block)
    else:
        yield replace(block, title=phrase(label, " ", block.title))


def _tables(old: m.Table | None, new: m.Table | None) -> Iterator[m.Table]:
    if old and new and len(old.columns) == len(new.columns):
        yield _table(old, new)
        return
    if old:
        yield replace(_table(old, _emptied(old)), anchor="")
    if new:
        yield _table(_emptied(new), new)


def _emptied(table: m.Table) -> m.Table:
    columns = tuple(replace(column, heading="", formula="") for column in table.columns)
    return replace(table, columns=columns, rows=(), title="", notes=())


def _table(old: m.Table, new: m.Table) -> m.Table:
    columns = tuple(
        replace(now, heading=_text(was.heading, now.heading), formula=_text(was.formula, now.formula))
        for was, now in zip(old.columns, new.columns, strict=True)
    )
    rows = tuple(_row(*pair) for pair in pairing.paired_rows(old, new))
    table = replace(new, title=_text(old.title, new.title), columns=columns, rows=rows)
    return _with_notes(table, old.notes, new.notes)


def _row(old: m.Row | None, new: m.Row | None) -> m.Row:
    row = new or old
    assert row
    before, after = (side.cells if side else [m.Cell()] * len(row.cells) for side in (old, new))
    cells = (replace(now, text=_text(was.text, now.text)) for was, now in zip(before, after, strict=True))
    return replace(row, cells=tuple(cells)) if new else replace(row, cells=tuple(cells), number="", anchor="")


def _with_notes(block: _Noted, old: Sequence[m.Note], new: Sequence[m.Note]) -> _Noted:
    notes = (
        replace(note, text=_text(was.text if was else "", now.text if now else ""))
        for was, now in pairing.paired_notes(old, new)
        if (note := now or was)
    )
    return replace(block, notes=tuple(notes))
