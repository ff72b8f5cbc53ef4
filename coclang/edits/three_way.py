"""Which passages were edited, from three versions: as built, as the source has them now, and as returned."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from coclang.base.frozen import frozen
from coclang.base.matching import paired, same_runs
from coclang.output.docx.fingerprints import fingerprint
from coclang.output.docx.reading import WordPassage


@frozen
class Edit:
    """A passage that was reworded, added or deleted."""

    place: int  # among the current passages: its own or, if it is added, that of the last one kept
    old: WordPassage | None
    new: WordPassage | None
    is_stale: bool = False  # the source has changed here too


@frozen
class Merge:
    edits: list[Edit]
    places: list[int]  # for each returned passage, the current one that it is or follows
    shared: int  # how many passages the source still prints as they were built


def merged(built: Sequence[str], current: Sequence[WordPassage], returned: Sequence[WordPassage]) -> Merge:
    """`built` is the fingerprints that the returned file carries."""
    now, back = [fingerprint(one) for one in current], [fingerprint(one) for one in returned]
    in_current, in_returned = same_runs(built, now), same_runs(built, back)
    fixed = [(at, in_current[at], in_returned[at]) for at in sorted(in_current.keys() & in_returned.keys())]
    edits: list[Edit] = []
    places: list[int] = []
    starts = (0, 0, 0)
    for ends in [*fixed, (len(built), len(now), len(back))]:
        first, here, there = (range(start, end) for start, end in zip(starts, ends, strict=True))
        stretch = _Stretch(
            [built[at] for at in first], [current[at] for at in here], [returned[at] for at in there]
        )
        pairs = list(stretch.pairs(here.start))
        places += [*(pair.place for pair in pairs if pair.new), here.stop]
        edits += stretch.edits(pairs)
        starts = (ends[0] + 1, ends[1] + 1, ends[2] + 1)
    edits.sort(key=lambda edit: (edit.place, edit.old is None))
    return Merge(edits, places[:-1], len(in_current))


@frozen
class _Stretch:
    """What lies between two passages that are the same in all three versions."""

    built: list[str]
    current: list[WordPassage]
    returned: list[WordPassage]

    def pairs(self, start: int) -> Iterator[Edit]:
        place = kept = start - 1
        for old, new in paired(self.current, self.returned, lambda one: one.text, lambda one: one.kind):
            place += old is not None
            kept = place if old and new else kept
            yield Edit(place if old else kept, old, new)

    def edits(self, pairs: Sequence[Edit]) -> list[Edit]:
        now, back = ([fingerprint(one) for one in side] for side in (self.current, self.returned))
        if back in (self.built, now):
            return []
        differing = [pair for pair in pairs if pair.old != pair.new]
        if now == self.built:
            return differing
        built = set(self.built)
        is_contested = bool(built - {*now, *back})  # both sides have changed one passage
        edits = []
        for pair in differing:
            is_old_as_built = pair.old is not None and fingerprint(pair.old) in built
            if pair.new and fingerprint(pair.new) not in built:
                is_stale = not is_old_as_built if pair.old else is_contested
                edits.append(Edit(pair.place, pair.old, pair.new, is_stale))
            elif pair.old and is_old_as_built and fingerprint(pair.old) not in back:
                edits.append(Edit(pair.place, pair.old, None))
            elif pair.old and not pair.new and not is_old_as_built and is_contested:
                edits.append(Edit(pair.place, pair.old, None, is_stale=True))
        return edits
