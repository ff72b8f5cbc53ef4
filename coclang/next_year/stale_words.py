"""Selections, reasons and prose that stayed while the figures that they speak of moved."""

from __future__ import annotations

import re
from collections.abc import Iterator

from coclang.base.formats import looks_like_years
from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.diff.outlines import outline
from coclang.evaluate import Compilation
from coclang.evaluate.indications import like_selection
from coclang.graph.documents import typed_figures
from coclang.graph.ids import is_hidden
from coclang.graph.model import Group, Node, Role, Sort
from coclang.kernel.values import Value
from coclang.next_year.items import Finding, ItemKind
from coclang.next_year.pair import Move, Pair, moved, told
from coclang.reading import Figure, Reader
from coclang.reading import expressions as e
from coclang.reading.figures import is_single
from coclang.reading.judgments import judgments_behind
from coclang.syntax import tree
from coclang.syntax.quoting import Quote, QuotingText, as_typed
from coclang.wording.source import with_names

# Words that are true of some figures and false of others. A figure merely quoted follows its line.
_CLAIM = re.compile(
    r"""\b(?:ris(?:e[sn]?|ing)|rose|fall(?:s|en|ing)?|fell|increas(?:e[sd]?|ing)|decreas(?:e[sd]?|ing)
    |declin(?:e[sd]?|ing)|drop(?:s|ped)|gr[eo]wn?|improv(?:e[sd]|ing)|worsen(?:s|ed)|reduction
    |(?:is|are|was|were|went)\s+(?:up|down)|upward|downward
    |above|below|exceeds?|higher|lower|greater|larger|smaller|(?:more|less|fewer)\ than|highest|lowest|largest|smallest
    |match(?:es)?|equals?|same\ as|unchanged|close\ to|in\ line\ with|consistent\ with|within|near(?:ly)?|almost
    |stable|steady|slight(?:ly)?|modest(?:ly)?|small|large|sharp(?:ly)?|negligible|(?:im)?material|significant(?:ly)?
    |doubled?|twice|half|positive|negative|(?:un)?reasonable|excessive|(?:in)?adequate|(?:un)?favorable)\b""",
    re.IGNORECASE | re.VERBOSE,
)
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z{\ufffc])|\n\s*\n|\^\[")
_FIGURE = "\ufffc"


def stale_selections(pair: Pair) -> Iterator[Finding]:
    """Find the selections that stayed while their indications moved, and the reasons that stayed while either did."""
    earlier = _selections(pair.before)
    for name, node in _selections(pair.after).items():
        old = earlier.get(pair.was(name))
        was, now = pair.before.get(old.name) if old else None, pair.after.get(node.name)
        if not (old and was and now):
            continue
        label = f"the selection “{pair.labels.typed(node.name)}”"
        choice = moved(label, was, now)
        indication = moved(
            "its indication", _indication(pair.before, old, was), _indication(pair.after, node, now)
        )
        reason = f"“{node.because}”"
        if indication and not choice:
            figure = Figure.brief(now).text if is_single(now) else "its figures"
            message = f"{label} stayed at {figure}, while {indication.words}; its reason is {reason}"
            yield Finding(ItemKind.SELECTION, node.span, message, (name, figure, indication.now, reason))
        elif (
            choice and _is_same(old.because, node.because) and _needs_review(node.because, is_all_claim=True)
        ):
            moves = [choice, *filter(None, [indication])]
            message = f"the reason {reason} stayed, while {told(moves)}"
            yield Finding(ItemKind.WORDS, node.span, message, (name, reason, [move.now for move in moves]))


def _selections(reader: Reader) -> dict[str, Node]:
    """Return a filing's selections by name. One in a table's cell goes by its column and key."""
    names = [name for name, node in reader.graph.nodes.items() if node.role is Role.JUDGMENT]
    return {
        made.name: made.line.node
        for made in judgments_behind(reader, names)
        if made.kind == "selection" and not made.line.is_in_library
    }


def _indication(reader: Reader, node: Node, selected: Value) -> Value | None:
    value = reader.get(node.indicated) if node.indicated else None
    return value and like_selection(value, selected)


def _is_same(old: str | None, new: str | None) -> bool:
    return bool(new) and as_typed(old) == as_typed(new)


def _typed_words(text: str | None) -> str:
    pieces = text.pieces if isinstance(text, QuotingText) else [text or ""]
    return "".join(_FIGURE if isinstance(piece, Quote) else piece for piece in pieces)


def _needs_review(text: str | None, is_all_claim: bool = False) -> bool:
    """Whether a text may have become false. One that quotes its figures follows them, but for what it claims."""
    words = _typed_words(text)
    is_claim = is_all_claim and _FIGURE not in words
    return is_claim or bool(_CLAIM.search(words) or any(typed_figures(words)))


def stale_notes(pair: Pair) -> Iterator[Finding]:
    """Find the `worded` notes, reasons and labels that stayed while their line's figures or formula changed."""
    for old, new in pair.nodes:
        if new.role is not Role.JUDGMENT and (new.worded or new.because or new.label):
            yield from _notes_of_line(pair, old, new)
    for earlier, group in pair.groups:
        if group.worded or group.because:
            lines = [node.name for _, node in pair.new.graph.listing(group.name)]
            for what, was, now in _notes(earlier, group):
                if _is_same(was, now) and _needs_review(now):
                    yield from _finding(group, what, now, pair.moves(lines))
    causes = {cause.label: cause.because for cause in pair.old.graph.causes}
    for cause in pair.new.graph.causes:
        if pair.year_left and _is_same(causes.get(cause.label), cause.because):
            message = f"the cause “{cause.label}” is still explained as last year's was: “{cause.because}”"
            yield Finding(ItemKind.WORDS, cause.span, message, (str(cause.label), str(cause.because)))


def _notes(old: Node | Group, new: Node | Group) -> list[tuple[str, str | None, str | None]]:
    return [("wording", old.worded, new.worded), ("reason", old.because, new.because)]


def _notes_of_line(pair: Pair, old: Node, new: Node) -> Iterator[Finding]:
    line = pair.after.definition(new.name)
    for what, was, now in _notes(old, new):
        if not _is_same(was, now):
            continue
        formula = with_names(pair.new.graph, line.stated, new.name)
        earlier = with_names(pair.old.graph, pair.before.definition(old.name).stated, old.name)
        named = [name for name in e.names_in(line.stated) if not is_hidden(name)]
        is_renamed = any(pair.was(name) != name for name in named)
        if what == "wording" and formula != earlier and not (line.is_input or is_renamed):
            yield from _finding(new, what, now, [Move(f"its formula became `{formula}`", formula)])
        elif what == "wording" and _needs_review(now, is_all_claim=True):
            # Words for a formula may spell out its typed operands, as "the latest five years" does.
            quoted = now.nodes if isinstance(now, QuotingText) else frozenset()
            typed = [name for name in named if name not in quoted and _is_a_setting(pair, name)]
            yield from _finding(new, what, now, pair.moves([*typed, new.name]))
        elif _needs_review(now, is_all_claim=line.is_input and new.sort is not Sort.COLUMN):
            yield from _finding(new, what, now, pair.moves([new.name, *_quoted_by(now)]))
    if _is_same(old.label, new.label) and any(typed_figures(_typed_words(new.label))):
        operands = [
            name for name in e.names_in(line.stated) if not is_hidden(name) and _is_a_setting(pair, name)
        ]
        yield from _finding(new, "label", new.label, pair.moves(operands))


def _quoted_by(text: str | None) -> list[str]:
    return sorted(text.nodes) if isinstance(text, QuotingText) else []


def _is_a_setting(pair: Pair, name: str) -> bool:
    line = pair.after.definition(name)
    return line.is_input and line.node.sort is not Sort.COLUMN


def _finding(holder: Node | Group, what: str, text: str | None, moves: list[Move]) -> Iterator[Finding]:
    if moves:
        message = f"the {what} “{text}” stayed, while {told(moves)}"
        yield Finding(
            ItemKind.WORDS, holder.span, message, (holder.name, str(text), [one.now for one in moves])
        )


@frozen
class _Sentence:
    span: Span
    words: str  # with a mark for each figure
    figures: tuple[tree.Figure, ...]

    @property
    def key(self) -> tuple[object, ...]:
        return " ".join(self.words.split()), *(outline(figure, {}) for figure in self.figures)


def _sentences(compilation: Compilation) -> Iterator[list[_Sentence]]:
    """Yield the sentences of each passage of prose."""
    for document in (*compilation.graph.documents, *compilation.graph.answers):
        for prose in (part for part in document.walk() if isinstance(part, tree.Prose)):
            words, offsets = "", list[int]()
            for part in prose.parts:
                is_text = isinstance(part, tree.Text)
                words += part.span.text.replace(_FIGURE, " ") if is_text else _FIGURE
                offsets += range(part.span.start, part.span.end) if is_text else [part.span.start]
            figures = (part for part in prose.parts if isinstance(part, tree.Figure))
            ends = [*(match.end() for match in _SENTENCE_END.finditer(words)), len(words)]
            passage = []
            for start, end in zip([0, *ends], ends, strict=False):
                if text := words[start:end].strip():
                    first = words.index(text, start)
                    span = Span(prose.span.source, offsets[first], offsets[first + len(text) - 1] + 1)
                    passage.append(
                        _Sentence(span, text, tuple(next(figures) for _ in range(text.count(_FIGURE))))
                    )
            yield passage


def stale_prose(pair: Pair) -> Iterator[Finding]:
    """Find the sentences that stayed, and make a claim of a figure that moved: their own, or else their neighbors'."""
    earlier = {sentence.key: sentence for passage in _sentences(pair.old) for sentence in passage}
    for passage in _sentences(pair.new):
        for place, sentence in enumerate(passage):
            claim = _CLAIM.search(sentence.words) or next(typed_figures(sentence.words), None)
            if not claim or sentence.key not in earlier:
                continue
            speaking = [sentence] if sentence.figures else passage[max(place - 1, 0) : place + 2]
            moves = [
                move
                for one in speaking
                if one.key in earlier
                for was, now in zip(earlier[one.key].figures, one.figures, strict=True)
                if (move := _figure_move(pair, was, now))
            ]
            if moves:
                message = f"this sentence still says “{claim[0]}”, while {told(moves)}"
                state = " ".join(sentence.words.split()), [move.now for move in moves]
                yield Finding(ItemKind.WORDS, sentence.span, message, state)


def _figure_move(pair: Pair, old: tree.Figure, new: tree.Figure) -> Move | None:
    was, now = pair.old.graph.figures.get(old.span), pair.new.graph.figures.get(new.span)
    before, after = pair.before.get(was) if was else None, pair.after.get(now) if now else None
    # A date or a year has no size to claim, and a figure that chooses its own words has spoken for itself.
    is_worded = "|" in (new.format or "") or new.format == "change"
    if not (after and after.kind.is_number) or is_worded:
        return None
    if (
        is_single(after)
        and isinstance(after.item, float)
        and after.display == "0"
        and looks_like_years([after.item])
    ):
        return None
    return moved(f"`{' '.join(new.expression.span.text.split())}`", before, after)
