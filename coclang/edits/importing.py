"""From an edited Word file to a patch, which is tried before it is offered."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.files import Disk, Loader
from coclang.edits.origins import Draft
from coclang.edits.patching import Patch, remarks_on
from coclang.edits.results import Edits, Remark, readable
from coclang.edits.three_way import Edit, Merge, merged
from coclang.output.docx.fingerprints import read_fingerprints
from coclang.output.docx.reading import WordPassage, check_limits, read_comments, read_passages
from coclang.publishing import Publication
from coclang.reading.typography import smart_quotes
from coclang.wording.quotations import load_filing

_LEAST_SHARED = 0.25  # of the passages that the Word file was built with, which the filing must still print
_QUOTED = 8  # words of the passage that a comment is on
_MOST_TRIALS = 40


def read_edits(publication: Publication, content: bytes, name: str) -> Edits:
    """Compare a Word file with the filing that it was built from. Raises `CoclangError` if it cannot be."""
    check_limits(content, name)
    built, returned = read_fingerprints(content, name), read_passages(content, name, limits.DOCUMENT_LETTERS)
    draft = Draft(publication)
    merge = merged(built, draft.passages, returned)
    is_applied = len(set(returned) & set(draft.passages)) >= _LEAST_SHARED * len(returned)
    if merge.shared < _LEAST_SHARED * len(built) and not is_applied:
        message = f"{name} was not built from this filing, or from any version like it"
        raise refuse(message, None, "name the .coc file that it was built from")
    trials = _Trials(draft)
    patch = Patch(draft, trials.sound([], _runs(merge.edits)))
    return Edits(
        patch.sources.files(),
        len(patch.made),
        (*patch.left, *trials.left),
        tuple(dict.fromkeys(patch.cautions)),
        tuple(_comments(draft, merge, returned, content, name)),
    )


def _runs(edits: Sequence[Edit]) -> list[list[Edit]]:
    """Group the edits to neighboring passages, which may make sense only together."""
    runs: list[list[Edit]] = []
    for edit in edits:
        if runs and edit.place - runs[-1][-1].place <= (1 if edit.old else 0):
            runs[-1].append(edit)
        else:
            runs.append([edit])
    return runs


class _Trials:
    """Builds the patched filing in memory, to find the edits that it would not print as they were typed."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._count = draft, 0
        self.left: list[Remark] = []

    def sound(self, accepted: list[Edit], runs: Sequence[list[Edit]]) -> list[Edit]:
        """Return the accepted edits, with those of `runs` that can join them."""
        edits = [edit for run in runs for edit in run]
        fault = self._fault([*accepted, *edits])
        if not fault:
            return [*accepted, *edits]
        if len(runs) > 1 and self._count < _MOST_TRIALS:
            return self.sound(self.sound(accepted, runs[: len(runs) // 2]), runs[len(runs) // 2 :])
        if len(edits) > 1 and self._count < _MOST_TRIALS and all(edit.old and edit.new for edit in edits):
            return self.sound(accepted, [[edit] for edit in edits])
        self.left += [remark for edit in edits for remark in remarks_on(self._draft, edit, fault)]
        return accepted

    def _fault(self, edits: Sequence[Edit]) -> str:
        patch, compilation = Patch(self._draft, edits), self._draft.publication.compilation
        if not patch.made:
            return ""
        self._count += 1
        unsaved = {source.path: text for source, text in patch.sources.files().items() if source.path}
        loader = Loader(compilation.loader.root, Disk(unsaved))
        try:
            trial = Draft(Publication(load_filing(loader, compilation.path)))
        except CoclangError as fault:
            errors = (found.message for found in fault.diagnostics if found.is_error)
            return f"the filing would not build with it: {next(errors, 'it has an error')}"
        expected = Counter(_comparable(self._draft.passages[place].text) for place in self._draft.origins)
        for edit, text in patch.made:
            expected.subtract([_comparable(edit.old.text)] if edit.old else [])
            expected.update([_comparable(text)] if text else [])
        printed = Counter(_comparable(trial.passages[place].text) for place in trial.origins)
        return (
            "" if +expected == printed else "the source could not be made to print just this; type it there"
        )


def _comparable(text: str) -> str:
    return smart_quotes(" ".join(text.split())).translate(str.maketrans("“”‘’", "\"\"''"))


def _comments(
    draft: Draft, merge: Merge, returned: Sequence[WordPassage], content: bytes, name: str
) -> Iterator[Remark]:
    places = {id: at for at, passage in enumerate(returned) for id in passage.comments}
    for id, comment in read_comments(content, name).items():
        remark = Remark(None, ": ".join(filter(None, (comment.author, comment.text))))
        if id in places:
            words = readable(returned[places[id]].text).split()
            opening = " ".join(words[:_QUOTED]) + (" …" if len(words) > _QUOTED else "")
            remark = replace(remark, span=draft.span_near(merge.places[places[id]]), old=opening)
        yield remark
