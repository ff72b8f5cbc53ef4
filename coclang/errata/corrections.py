"""Every printed figure and word that has changed, by its part, page and line as filed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from coclang.base.frozen import frozen
from coclang.base.matching import words_in
from coclang.base.words import counted
from coclang.document import model as m
from coclang.errata import pairing
from coclang.errata.editions import Edition, newly_secret
from coclang.errata.fields import changed_fields
from coclang.errata.places import Places
from coclang.errata.texts import MARK, changes, cut, is_newly_withheld, kept_footnotes, letters, quoted
from coclang.layout.page_map import PrintedLine, pages_named
from coclang.wording.english import capitalized

_MOST_CELLS = 8  # that are listed one by one
_LEAST_MOVED = 5  # words; fewer may be deleted here and added there by chance
_LEAD = 3  # words that show where a change goes


@frozen
class Correction:
    """`old` is empty for an insertion, and `new` for a deletion. A whole table or part has an `instruction`."""

    part: str  # its ID
    page: int | None  # none in a part that was not filed
    pdf_page: int | None
    line: int | str | None  # in the margin of testimony, or else of a table
    old: str
    new: str
    within: str = ""  # "column 4", "footnote", "title"
    after: str = ""  # the words before it, where the line alone does not place it
    instruction: str = ""

    @property
    def place(self) -> str:
        """Where it is in its part: "Page 7, line 12"."""
        pieces = (self.page and f"page {self.page}", self.line and f"line {self.line}", self.within)
        return capitalized(", ".join(str(piece) for piece in pieces if piece))

    @property
    def sentence(self) -> str:
        """What is to be done: "9.92% should read 10.30%"."""
        if self.instruction:
            return self.instruction
        old, new = (text if _is_figure(text) else f"“{text}”" for text in (self.old, self.new))
        change = (
            f"insert {new}" if not self.old else f"{old} should read {new}" if self.new else f"delete {old}"
        )
        return f"after “{self.after}”, {change}" if self.after else change

    def data(self) -> dict[str, object]:
        """Return the form that `--json` prints."""
        place = {"part": self.part, "page": self.page, "pdf_page": self.pdf_page, "line": self.line}
        return {**place, "old": self.old, "new": self.new}


def _is_figure(text: str) -> bool:
    return " " not in text and any(map(str.isdigit, text))


def corrections_of(old: Edition, new: Edition) -> list[Correction]:
    """List the corrections in the order of the filing as filed."""
    found = list(_of_fields(old.document, new.document, old.pages.lines))
    for before, after in pairing.paired_parts(old.document, new.document):
        if before and after and type(before) is type(after) and _content(before) == _content(after):
            found += _PartComparer(before, old, after, new).corrections() if before != after else ()
        else:
            found.append(_of_whole_part(before, old, after, new))
    return sorted(found, key=lambda one: (one.pdf_page is None, one.pdf_page))


def _content(part: m.Part) -> bytes:
    return part.content if isinstance(part, m.Attachment) else b""


def _of_whole_part(before: m.Part | None, old: Edition, after: m.Part | None, new: Edition) -> Correction:
    part = before or after
    assert part
    page, pdf_page = (1, old.pages.extents[part.id].start) if before else (None, None)
    if after is None:
        return Correction(part.id, page, pdf_page, None, part.name, "", instruction="withdraw all of it")
    pages = pages_named(range(1, len(new.pages.extents[after.id]) + 1))
    instruction = f"{'replace all of it' if before else 'it is new'}; see replacement {pages}"
    was = before.name if before else ""
    return Correction(part.id, page, pdf_page, None, was, f"See replacement {pages}", instruction=instruction)


def _at(line: PrintedLine, old: str, new: str, within: str = "", after: str = "") -> Correction:
    return Correction(line.part, line.page, line.pdf_page, line.number, old, new, within, after)


def _of_fields(
    old: m.Document | m.Part, new: m.Document | m.Part, lines: Sequence[PrintedLine]
) -> Iterator[Correction]:
    for name, before, after in changed_fields(old, new) if lines else ():
        opening = " ".join(before.split()[:_LEAD]).casefold()
        line = next((line for line in lines if opening in line.text.casefold()), lines[0])
        yield replace(_at(line, before, after, f"{name}, wherever it is printed"), line=None)


@dataclass
class _PartComparer:
    before: m.Part
    old: Edition
    after: m.Part
    new: Edition

    @cached_property
    def filed(self) -> Places:
        return Places(self.before, self.old.pages.of_part(self.before.id))

    @cached_property
    def revised(self) -> Places:
        return Places(self.after, self.new.pages.of_part(self.after.id))

    def corrections(self) -> list[Correction]:
        lines = self.old.pages.of_part(self.before.id)
        found = list(_of_fields(self.before, self.after, lines))
        if lines:
            first = self.filed.lines(self.before.blocks[0])[0] if self.before.blocks else lines[-1]
            found += self._blocks(self.before.blocks, self.after.blocks, first)
        return _without_moves(found)

    def _blocks(
        self, old: Sequence[m.Block], new: Sequence[m.Block], first: PrintedLine
    ) -> Iterator[Correction]:
        """`first` is the line at which the old blocks begin."""
        above: m.Block | None = None
        pairs = pairing.paired_blocks(old, new)
        for place, (before, after) in enumerate(pairs):
            if before and after:
                yield from self._block(before, after) if before != after else ()
            elif not isinstance(before or after, m.Answer) or not place:
                # A question comes and goes with its answer.
                answer = [
                    one for pair in pairs[place + 1 : place + 2] for one in pair if isinstance(one, m.Answer)
                ]
                if before:
                    yield _at(self.filed.lines(before)[0], self._recited([before, *answer]), "")
                elif after:
                    yield self._insertion([after, *answer], above, first)
            above = before or above

    def _insertion(self, blocks: Sequence[m.Block], above: m.Block | None, first: PrintedLine) -> Correction:
        line, words = self.filed.lines(above)[-1] if above else first, self._recited(blocks)
        if any(isinstance(block, m.Table | m.Chart | m.Picture | m.Equation) for block in m.walk(blocks)):
            words += f" (see replacement {self._pages(blocks)})"
        return _at(line, "", words, after=" ".join(line.text.split()[-_LEAD:]) if above else "")

    def _recited(self, blocks: Sequence[m.Block]) -> str:
        """Quote whole blocks. A table, chart or equation is only named."""
        pieces = []
        for block in m.walk(blocks):
            pieces.append(block.mark if isinstance(block, m.Question | m.Answer) else "")
            if isinstance(block, m.Heading | m.Paragraph | m.Question):
                pieces.append(quoted(block.text))
            elif isinstance(block, m.Table | m.Chart | m.Picture | m.Equation):
                pieces.append(f"[{_named(block)}]")
        return " ".join(filter(None, pieces))

    def _pages(self, blocks: Sequence[m.Block]) -> str:
        return pages_named([line.page for block in blocks for line in self.revised.lines(block)])

    def _block(self, old: m.Block, new: m.Block) -> Iterator[Correction]:
        first = self.filed.lines(old)[0]
        if isinstance(old, m.Heading) and isinstance(new, m.Heading) and old.number != new.number:
            yield _at(first, old.number, new.number)
        if isinstance(old, m.Question) and isinstance(new, m.Question) and old.mark != new.mark:
            yield _at(first, old.mark, new.mark)
        match old, new:
            case (m.Heading() | m.Paragraph() | m.Question(), m.Heading() | m.Paragraph() | m.Question()):
                yield from self._text(old, new)
            case (m.Answer() | m.Quotation(), m.Answer() | m.Quotation()):
                yield from self._blocks(old.blocks, new.blocks, first)
            case (m.ItemList(), m.ItemList()):
                yield from self._list(old, new, first)
            case (m.Table(), m.Table()):
                yield from self._table(old, new)
            case (m.Chart() | m.Picture(), m.Chart() | m.Picture()):
                if replace(old, notes=(), anchor="") != replace(new, notes=(), anchor=""):
                    yield self._replaced(old, new)
                yield from self._notes(old, new)
            case (m.Equation(), m.Equation()) if pairing.words_of([old]) != pairing.words_of([new]):
                yield self._replaced(old, new)

    def _list(self, old: m.ItemList, new: m.ItemList, first: PrintedLine) -> Iterator[Correction]:
        above = None
        for before, after in pairing.paired_items(old, new):
            if before:
                yield from self._blocks(before, after or (), first)
                above = before[-1]
            elif after:
                yield self._insertion(after, above, first)

    def _text(self, old: _Worded, new: _Worded, within: str = "") -> Iterator[Correction]:
        filed = letters(old.text)
        for one in changes(old.text, new.text):
            before, after = quoted(cut(old.text, one.old)), quoted(cut(new.text, one.new))
            if before == after:
                continue  # only the spacing differs
            if is_newly_withheld(cut(old.text, one.old), cut(new.text, one.new)):
                raise newly_secret(f"“{before}”")
            line = self.filed.at(
                old, one.old.start if before else max(len(filed[: one.old.start].rstrip()) - 1, 0)
            )
            is_plain = bool(before) and [word[0] for word in words_in(line.text, [before])].count(before) < 2
            is_plain &= bool(line.number or within)
            lead = " ".join(filed[: one.old.start].replace(MARK, "").split()[-_LEAD:])
            yield _at(line, before, after, within, "" if is_plain else lead)
        for notes in kept_footnotes(old.text, new.text):
            yield from self._text(*notes, "footnote")

    def _table(self, old: m.Table, new: m.Table) -> Iterator[Correction]:
        rows = pairing.paired_rows(old, new)
        if len(old.columns) != len(new.columns) or not all(before and after for before, after in rows):
            yield self._replaced(old, new, "its rows or columns have changed")
        elif len(cells := list(self._cells(old, new))) > _MOST_CELLS:
            yield self._replaced(old, new, f"{counted(len(cells), 'entry', 'entries')} have changed")
        else:
            yield from (self._cell(old, *cell) for cell in cells)
        yield from self._notes(old, new)

    def _cells(self, old: m.Table, new: m.Table) -> Iterator[tuple[int | None, int | None, str, str]]:
        """Yield the row and column of each entry that differs, with its two texts."""
        entries: list[tuple[int | None, int | None, str, str]] = [
            (None, None, quoted(old.title), quoted(new.title))
        ]
        for place, columns in enumerate(zip(old.columns, new.columns, strict=True)):
            entries.append((None, place, pairing.heading_of(columns[0]), pairing.heading_of(columns[1])))
        for row, (before, after) in enumerate(zip(old.rows, new.rows, strict=True)):
            entries.append((row, None, before.number, after.number))
            cells = enumerate(zip(before.cells, after.cells, strict=True))
            entries += [(row, place, quoted(was.text), quoted(now.text)) for place, (was, now) in cells]
        return (entry for entry in entries if entry[2] != entry[3])

    def _cell(self, table: m.Table, row: int | None, place: int | None, old: str, new: str) -> Correction:
        if row is None:
            words = next(iter(m.plain(table.columns[place].heading).split()), "") if place is not None else ""
            lines = self.filed.lines(table)
            line = next((line for line in lines if words in line.text), lines[0])
            return _at(line, old, new, "table title" if place is None else "column heading")
        cells, number = table.rows[row].cells, table.rows[row].number.strip("()")
        line = self.filed.of_row(table, row, cells[place or 0])
        within = [f"row “{quoted(cells[0].text)}”"] if place and not (number or line.number) else []
        if place and len([column for column in table.columns if column.role == "figure"]) > 1:
            column = table.columns[place]
            heading = " ".join([*column.spans, quoted(column.heading)])
            within.append(f"column {column.number.strip('()')}" if column.number else f"under “{heading}”")
        own_line = int(number) if number.isdecimal() else number or None
        return replace(_at(line, old, new, ", ".join(within)), line=line.number or own_line)

    def _notes(
        self, old: m.Table | m.Chart | m.Picture, new: m.Table | m.Chart | m.Picture
    ) -> Iterator[Correction]:
        line = self.filed.at(old.notes[0]) if old.notes else self.filed.lines(old)[-1]
        for before, after in pairing.paired_notes(old.notes, new.notes):
            line = self.filed.at(before) if before else line
            if before and after:
                within = f"note on {before.mark[0].lower()}{before.mark[1:]}" if before.mark else "notes"
                yield from [_at(line, before.mark, after.mark, "notes")] if before.mark != after.mark else ()
                yield from self._text(before, after, within)
            else:
                was, now = (pairing.note_words(note) if note else "" for note in (before, after))
                yield _at(line, was, now, "notes")

    def _replaced(self, old: _Display, new: _Display, why: str = "") -> Correction:
        pages, name = self._pages([new]), _named(old)
        instruction = f"replace {name}{f' ({why})' if why else ''}; see replacement {pages}"
        found = _at(self.filed.lines(old)[0], capitalized(name), f"See replacement {pages}")
        return replace(found, instruction=instruction)


_Worded = m.Heading | m.Paragraph | m.Question | m.Note | m.Footnote
_Display = m.Table | m.Chart | m.Picture | m.Equation


def _named(block: _Display) -> str:
    title = "" if isinstance(block, m.Equation) else quoted(block.title)
    return f"the {type(block).__name__.lower()}" + (f" “{title}”" if title else "")


def _without_moves(found: list[Correction]) -> list[Correction]:
    """Drop each deletion whose very words are inserted elsewhere in the part, and that insertion."""
    kept = list(found)
    for deletion in (one for one in found if not one.new and len(one.old.split()) >= _LEAST_MOVED):
        insertion = next((one for one in kept if not one.old and one.new == deletion.old), None)
        if insertion:
            kept.remove(deletion)
            kept.remove(insertion)
    return kept
