"""The notes under a table, with all that says the same thing gathered into one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.cross_references import Place
from coclang.wording.text import Phrase, separated


@frozen
class Mark:
    """What a note speaks of."""

    text: str  # a number, or else a label
    is_number: bool = True
    prefix: str = ""  # "Line", where a bare number would be taken for a column's


def mark_of(place: Place) -> Mark:
    """Return the mark for notes on a place. A grid's need none, since it shows one thing."""
    return (
        Mark(place.number)
        if place.number
        else Mark("" if place.axis == "grid" else place.label, is_number=False)
    )


@dataclass
class Notes:
    _marks: dict[Mark, int] = field(default_factory=dict)  # each with its place in the order
    _sentences: dict[str, tuple[Phrase, list[Mark]]] = field(default_factory=dict)
    _closing: list[Phrase] = field(default_factory=list)

    def add(self, mark: Mark, sentences: Iterable[Phrase]) -> None:
        self._marks.setdefault(mark, len(self._marks))
        for sentence in sentences:
            marks = self._sentences.setdefault(m.plain(sentence), (sentence, []))[1]
            if mark not in marks:
                marks.append(mark)

    def close_with(self, *sentences: Phrase) -> None:
        """Add notes on the whole table, which come last."""
        self._closing += [sentence for sentence in sentences if sentence and sentence not in self._closing]

    def gathered(self) -> tuple[m.Note, ...]:
        by_marks = gathered((tuple(marks), sentence) for sentence, marks in self._sentences.values())

        def position(marks: tuple[Mark, ...]) -> tuple[int, int]:
            """Order the notes. What several lines share comes after what each has to itself."""
            alone = [mark for mark in marks if (mark,) in by_marks] or marks[:1]
            return self._marks[alone[-1]], len(marks)

        ordered = sorted(by_marks, key=position)
        marked = (self._note(marks, separated(by_marks[marks], " ")) for marks in ordered)
        return (*marked, *map(m.Note, self._closing))

    def _note(self, marks: Sequence[Mark], text: Phrase) -> m.Note:
        """Make one note. A mark that is a label opens its text."""
        written = _written(marks)
        if all(mark.is_number for mark in marks):
            return m.Note(text, written)
        return m.Note(separated((written, text), "\u2002" if marks[-1].is_number else " — "))


def _written(marks: Sequence[Mark]) -> str:
    runs: list[list[Mark]] = []
    for mark in marks:
        if runs and _follows(mark, runs[-1][-1]):
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return ", ".join(map(_run, runs))


def _follows(mark: Mark, earlier: Mark) -> bool:
    are_counted = all(one.is_number and one.text.isdecimal() for one in (mark, earlier))
    return are_counted and mark.prefix == earlier.prefix and int(mark.text) == int(earlier.text) + 1


def _run(run: Sequence[Mark]) -> str:
    first, last = run[0], run[-1]
    if first.prefix:
        return (
            f"{first.prefix} {first.text}" if first is last else f"{first.prefix}s {first.text}–{last.text}"
        )
    if not first.is_number:
        return first.text
    return (
        f"({first.text})" if first is last else f"({first.text}){'–' if len(run) > 2 else ', '}({last.text})"
    )
