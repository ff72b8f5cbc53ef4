"""Turning edits into changes of source, with a reason for each that cannot be made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, takewhile

from coclang.base.matching import differences, paired, words_in
from coclang.base.words import join
from coclang.document import model as m
from coclang.edits.origins import Draft, Written
from coclang.edits.passages import indent_of, statement
from coclang.edits.results import Remark, Splice, readable, spliced
from coclang.edits.rewording import restyled, retypes, rewordings
from coclang.edits.sources import Sources
from coclang.edits.three_way import Edit
from coclang.edits.typed_text import TypedText, has_number
from coclang.output.docx.reading import OTHER, WordPassage
from coclang.syntax import tree

_RETYPED = "a figure or reference was retyped; change what it is calculated from"
_STALE = "this passage has changed in the source since the Word file was built"
_IN_TABLE = "a table was retyped; change its figures or labels where they are defined"
_NOT_PROSE = "this is not the filing’s prose, but is made from its titles, settings or calculation"
_GENERATED = "this is generated, inherited or confidential; `coclang describe` writes generated questions out"
_SECRET = "this types something that is confidential; quote or mark it in the source"
_LETTERING = "only the lettering was changed; type *italics* or **bold** in the source"


def remarks_on(draft: Draft, edit: Edit, message: str) -> Iterator[Remark]:
    """Report an edit. Of a table or of the margins, it quotes only the lines that differ."""
    old, new = (side.text if side else "" for side in (edit.old, edit.new))
    span, rows = draft.span_near(edit.place), (old.split("\n"), new.split("\n"))
    for before, after in paired(*rows, str, type) if old and new else [(old, new)]:
        if before != after or old == new:
            yield Remark(span, message, readable(before or ""), readable(after or ""))


class Patch:
    """The changes of source for some edits."""

    def __init__(self, draft: Draft, edits: Sequence[Edit]) -> None:
        self.draft, self.sources = draft, Sources(draft)
        self.left: list[Remark] = []
        self.cautions: list[Remark] = []
        # What the filing should print afterward, for each edit that is made. It is empty for a deletion.
        self.made: list[tuple[Edit, str]] = []
        self._edits = [edit for edit in edits if self._is_possible(edit)]
        self._deleted = {edit.place for edit in self._edits if not edit.new}
        self._held = self._blocked_by_retyping()
        for (place, is_added), run in groupby(self._edits, lambda edit: (edit.place, not edit.old)):
            group = [edit for edit in run if edit not in self._held or self._leave(edit, _RETYPED)]
            if is_added:
                self._add(place, group)
            for edit in () if is_added else group:
                self._reword(edit) if edit.new else self._delete(edit)
        self._caution_on_overrides()

    def _leave(self, edit: Edit, why: str) -> bool:
        self.left += remarks_on(self.draft, edit, why)
        return False

    def _is_possible(self, edit: Edit) -> bool:
        passage = edit.old or edit.new
        assert passage
        if passage.kind == "table":
            return self._leave(edit, _IN_TABLE)
        if passage.kind == "margins" or "[picture]" in passage.text or passage.style.startswith("toc"):
            return self._leave(edit, _NOT_PROSE)
        if edit.new and self._discloses(edit.old.text if edit.old else "", edit.new.text):
            return self._leave(edit, _SECRET)
        if edit.is_stale:
            return self._leave(edit, _STALE)
        return not edit.old or edit.place in self.draft.origins or self._leave(edit, _NOT_PROSE)

    def _discloses(self, old: str, new: str) -> bool:
        secrets = [secret for secret in self.draft.secrets if secret in new and len(secret) > 2]
        before, after = ([word[0] for word in words_in(text, secrets)] for text in (old, new))
        return any(after.count(secret) > before.count(secret) for secret in secrets)

    # Figures

    def _live(self, place: int) -> list[tuple[slice, str]]:
        editor = self.sources.editor(place)
        return list(editor.figures(place)) if editor else []

    def _figures_of(self, place: int) -> list[tuple[str, str]]:
        return [(self.draft.passages[place].text[where], source) for where, source in self._live(place)]

    @cached_property
    def _cut(self) -> dict[int, list[tuple[str, str]]]:
        """The figures that each edited paragraph no longer has where it had them."""
        found = {}
        for edit in (edit for edit in self._edits if edit.old):
            text, live = self.draft.passages[edit.place].text, self._live(edit.place)
            phrases = [text[where] for where, _ in live]
            cuts = [one.old for one in differences(text, edit.new.text if edit.new else "", phrases)]
            found[edit.place] = [
                (text[where], source)
                for where, source in live
                if any(cut.start < where.stop and where.start < cut.stop for cut in cuts)
            ]
        return found

    @cached_property
    def _quoted(self) -> dict[str, str]:
        """The figures and references that the filing's prose has, where only one formula prints each."""
        sources = defaultdict(set)
        for place, origin in self.draft.origins.items():
            for text, source in self._figures_of(place) if origin.written or place in self._cut else ():
                # A small whole number, or a word such as "above", may be typed by chance.
                if any(map(str.isdigit, text)) and not text.isdecimal():
                    sources[text].add(source)
        return {text: source for text, (source, *others) in sources.items() if not others}

    def _nearby(self, place: int) -> list[Edit]:
        """Return the run of edits, with no untouched passage among them, that includes a place."""
        places = {edit.place for edit in self._edits}
        low = min(takewhile(places.__contains__, range(place, -2, -1)))
        high = max(takewhile(places.__contains__, range(place, len(self.draft.passages))))
        return [edit for edit in self._edits if low <= edit.place <= high]

    def _figures(self, place: int) -> dict[str, str]:
        """Return the figures that new words at a place may repeat. Those that were cut nearest come first."""
        figures = dict(self._quoted)
        for at in [*(edit.place for edit in self._nearby(place)), place]:
            cut = self._cut.get(at, [])
            unsure = {text for text, source in cut if dict(cut)[text] != source}
            figures = {text: source for text, source in (figures | dict(cut)).items() if text not in unsure}
        return figures

    def _gone(self, place: int) -> set[str]:
        """Return the figures that are cut near a place, and are not typed again there."""
        nearby = self._nearby(place)
        cut = {text for edit in nearby for text, _ in self._cut.get(edit.place, ())}
        typed = (
            edit.new.text[one.new]
            for edit in nearby
            if edit.new
            for one in differences(edit.old.text if edit.old else "", edit.new.text, list(cut))
        )
        return cut - {word[0] for text in typed for word in words_in(text, cut)}

    def _blocked_by_retyping(self) -> list[Edit]:
        """Find the paragraphs that were deleted with a figure, and those added beside them with another."""
        held = []
        for edit in (edit for edit in self._edits if edit.new and not edit.old):
            gone, nearby = self._gone(edit.place), self._nearby(edit.place)
            losing = [one for one in nearby if one.old and gone & {*dict(self._cut[one.place])}]
            if losing and self._typed(edit).fixed:
                held += [edit, *(one for one in losing if not one.new)]
        return held

    def _typed(self, edit: Edit) -> TypedText:
        assert edit.new
        return TypedText.of(edit.new, slice(None), self._figures(edit.place))

    def _caution(self, edit: Edit, typed: TypedText) -> None:
        span, cut = self.draft.span_near(edit.place), {text for cut in self._cut.values() for text, _ in cut}
        for figure in typed.fixed:
            self.cautions.append(Remark(span, f"{figure} is typed, and will not follow the filing"))
        for figure in (figure for figure in typed.live if figure not in cut):
            source = self._figures(edit.place)[figure]
            self.cautions.append(Remark(span, f"{figure} is taken to be {source}, which prints the same"))

    def _caution_on_overrides(self) -> None:
        for exchange, editor in self.sources.overridden():
            span = self.draft.span_near(min(editor.paragraphs))
            answer = f"the override of “{m.plain(exchange.question.text)}”"
            if fixed := self.sources.fixed.get(exchange):
                self.cautions.append(
                    Remark(span, f"{answer} types {join(fixed)}, which will not follow the filing")
                )
            shown = [isinstance(one, m.Table | m.Chart | m.Equation) for one in exchange.answer.blocks]
            if shown != sorted(shown):
                self.cautions.append(Remark(span, f"{answer} has its equation or table after all its words"))

    # Edits

    def _reword(self, edit: Edit) -> None:
        old, new, editor = edit.old, edit.new, self.sources.editor(edit.place)
        assert old and new
        if editor is None:
            self._leave(edit, _GENERATED)
            return
        span, gone = self.draft.span_near(edit.place), self._gone(edit.place)
        live = [where for where, _ in self._live(edit.place)]
        found = list(rewordings(old, new, live, self._figures(edit.place)))
        # A figure that is cut in one place and typed otherwise in another is retyped too.
        is_swapped = any(one.typed.fixed for one in found) and any(gone & {*one.lost} for one in found)
        made = []
        for one in found:
            if retypes(one, old, gone) or (is_swapped and (has_number(one.typed.rest) or gone & {*one.lost})):
                was, now = readable(old.text[one.where.old]), readable(new.text[one.where.new])
                self.left.append(Remark(span, _RETYPED, was, now))
                continue
            editor.reword(edit.place, one.where.old, one.typed.markdown)
            made.append(Splice(one.where.old.start, one.where.old.stop, new.text[one.where.new]))
            self._caution(edit, one.typed)
        if words := restyled(old, new):
            self.left.append(Remark(span, _LETTERING, new=readable(words)))
        if made:
            self.made.append((edit, spliced(old.text, made)))

    def _delete(self, edit: Edit) -> None:
        origin, editor = self.draft.origins[edit.place], self.sources.editor(edit.place)
        exchange = origin.exchange
        together = [at for at, one in self.draft.origins.items() if exchange and one.exchange is exchange]
        is_generated = bool(together) and not self.draft.origins[together[0]].written
        if exchange and is_generated and self._deleted.issuperset(together):
            if edit.place == together[0]:
                self.sources.remove(exchange)
        elif editor is None:
            self._leave(edit, _GENERATED)
            return
        if editor:
            editor.delete(edit.place)
        self.made.append((edit, ""))

    def _add(self, place: int, edits: Sequence[Edit]) -> None:
        """Add paragraphs after one. Those before the first question or heading go on with its answer."""
        going_on = list(takewhile(lambda edit: edit.new and edit.new.kind == "text", edits))
        if going_on and self._continue(place, going_on):
            self._note_added(going_on)
            edits = edits[len(going_on) :]
        if edits and self._add_statements(place, edits):
            self._note_added(edits)
            return
        is_prose = place in self.draft.origins or place + 1 in self.draft.origins
        for edit in edits:
            self._leave(edit, _GENERATED if is_prose else _NOT_PROSE)

    def _note_added(self, edits: Sequence[Edit]) -> None:
        for edit in edits:
            assert edit.new
            self.made.append((edit, edit.new.text))
            self._caution(edit, self._typed(edit))
            if any(flags & OTHER for flags in edit.new.lettering):
                plain = replace(edit.new, lettering=bytes(flags & ~OTHER for flags in edit.new.lettering))
                words = readable(restyled(plain, edit.new))
                self.left.append(Remark(self.draft.span_near(edit.place), _LETTERING, new=words))

    def _continue(self, place: int, edits: Sequence[Edit]) -> bool:
        """Add paragraphs to the passage above them or, under a question, to the one below."""
        for at in (place, place + 1):
            origin, editor = self.draft.origins.get(at), self.sources.editor(at)
            is_note = origin and origin.written and origin.written.keyword == "note"
            if origin and editor and isinstance(origin.holder, m.Paragraph) and not is_note:
                if origin.written and self._deleted.issuperset(editor.paragraphs):
                    continue
                for edit in edits:
                    markdown = self._typed(edit).markdown
                    if at == place:
                        editor.add_after(at, markdown, _is_item(edit.new))
                    else:
                        editor.add_before(at, markdown)
                return True
        return False

    def _add_statements(self, place: int, edits: Sequence[Edit]) -> bool:
        above, below = self.draft.origins.get(place), self.draft.origins.get(place + 1)
        before, after = above and above.statement, below and below.statement
        is_in_answer = bool(above and above.exchange)
        if above and before and before is after and not self._ends_statement(place, before):
            editor, written = self.sources.editor(place), above.written
            if not (editor and isinstance(written, Written) and isinstance(before, tree.Passage)):
                return False
            if before.block or before.confidential:
                return False  # they would be left to the second half alone
            text, rest = self._statements(edits, indent_of(before), is_in_answer)
            editor.break_after(place, f"{text}\n{indent_of(before)}{rest}")
        elif above and before and self._ends_statement(place, before) and self.draft.is_editable(before.span):
            self.sources.add_after(before, self._statements(edits, indent_of(before), is_in_answer)[0])
        elif (
            below
            and after
            and self._begins_statement(place + 1, after)
            and self.draft.is_editable(after.span)
        ):
            self.sources.add_before(after, self._statements(edits, indent_of(after), is_in_answer)[0])
        else:
            return False
        return True

    def _ends_statement(self, place: int, holder: tree.Statement) -> bool:
        is_note = isinstance(holder, tree.Passage) and holder.kind == "note"
        later = (one for at, one in self.draft.origins.items() if at > place and at not in self._deleted)
        return not is_note and all(one.statement is not holder for one in later)

    def _begins_statement(self, place: int, holder: tree.Statement) -> bool:
        is_note = isinstance(holder, tree.Passage) and holder.kind == "note"
        return not is_note and all(
            one.statement is not holder for at, one in self.draft.origins.items() if at < place
        )

    def _statements(self, edits: Sequence[Edit], indent: str, is_in_answer: bool) -> tuple[str, str]:
        """Write new statements. Returns them, and the keyword of any prose that would follow."""
        written = []
        for kind, run in groupby(edits, lambda edit: edit.new.kind if edit.new else ""):
            paragraphs = [("- " if _is_item(edit.new) else "", self._typed(edit).markdown) for edit in run]
            if kind == "text":
                written.append(statement("a" if is_in_answer else "text", paragraphs, indent))
            else:
                written += [statement(kind, [paragraph], indent) for paragraph in paragraphs]
                is_in_answer = kind == "q"
        return f"\n{indent}".join(written), "a" if is_in_answer else "text"


def _is_item(passage: WordPassage | None) -> bool:
    return passage is not None and "list" in passage.style.split()
