"""Changes to exhibits and testimony, passage by passage. What is said about a prior filing is left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from functools import partial

from coclang.base.diagnostics import CoclangError
from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.diff.alignment import Alignment
from coclang.diff.outlines import outline
from coclang.diff.redline import RedlineWord, redline, text_of, words_around, words_of
from coclang.diff.renames import renamed
from coclang.diff.results import Change, ChangeKind, Redline
from coclang.diff.setting_words import setting_words
from coclang.diff.side import Side
from coclang.graph.ids import member_name
from coclang.graph.model import FILING
from coclang.syntax import tree
from coclang.syntax.quoting import as_typed
from coclang.wording.english import in_words
from coclang.wording.word_formats import figure_in_prose

_ALIKE = 0.4  # the share of words that a passage must keep to be a revision of another

_DISPLAYS = {tree.Show: "table", tree.Chart: "chart", tree.Describe: "description"}

_Key = tuple[str, str]  # a document's kind and ID
_NewChange = Callable[..., Change]  # makes a change to one document, from its summary on
_Documents = dict[_Key, tree.Document]


@frozen
class _Passage:
    """A question with its answer, or any other item of a document."""

    what: str
    words: tuple[RedlineWord, ...]
    layout: tuple[RedlineWord, ...] = ()  # the settings of a table or chart, which are not prose
    kind: str = ""  # of a chart


def document_changes(sides: Alignment) -> Iterator[Change]:
    words = sides.words
    readers = _PassageReader(sides.old, sides.renames, words), _PassageReader(sides.new, {}, words)
    before, after = (reader.documents() for reader in readers)
    for was, now in _successors(before, after).items():
        before[now] = before.pop(was)
    for key in dict.fromkeys([*after, *before]):
        old, new = before.get(key), after.get(key)
        document = new or before[key]
        name, label = f'{document.kind} "{document.id}"', readers[1 if new else 0].label(document)
        change = partial(Change, ChangeKind.TEXT, name, label, is_in_a_document=True)
        if old and new:
            if old.kind == "exhibit" and old.id != new.id:
                summary = f"renumbered from {readers[0].label(old)}"
                yield change(summary, old.id, new.id, noun="exhibit number")
            yield from _revisions(change, readers[0].passages(old), readers[1].passages(new))
        else:
            titles, kind = (
                (old and old.title, new and new.title),
                ChangeKind.ADDED if new else ChangeKind.REMOVED,
            )
            yield change(str(kind), *titles, noun=document.kind, whole_document=kind)
    generated = partial(Change, ChangeKind.TEXT, "answers", "Generated answers", is_in_a_document=True)
    yield from _revisions(generated, readers[0].changed_answers(), readers[1].changed_answers())


def _successors(before: _Documents, after: _Documents) -> dict[_Key, _Key]:
    """Match renumbered documents: an exhibit by its title, and any other by being the only one left of its kind."""

    def unmatched(documents: _Documents, other: _Documents) -> dict[tuple[str, str], list[_Key]]:
        found: dict[tuple[str, str], list[_Key]] = {}
        for key, document in documents.items():
            if key not in other:
                title = as_typed(document.title) or "" if document.kind == "exhibit" else ""
                found.setdefault((document.kind, title), []).append(key)
        return found

    gone, come = unmatched(before, after), unmatched(after, before)
    pairs = [
        (keys[0], come[mark][0]) for mark, keys in gone.items() if len(keys) == len(come.get(mark, ())) == 1
    ]
    return {was: now for was, now in pairs if not _is_another_witness(before[was], after[now])}


def _is_another_witness(old: tree.Document, new: tree.Document) -> bool:
    """Whether two testimonies are by different witnesses, so that neither is a revision of the other."""
    was, now = (
        {
            _name(item.prose)
            for item in document.block
            if isinstance(item, tree.Passage) and item.kind == "witness"
        }
        for document in (old, new)
    )
    return old.kind == "testimony" and bool(was and now) and was.isdisjoint(now)


def _name(witness: tree.Prose) -> tuple[Hashable, ...]:
    return tuple(tuple(part.value.split()) if isinstance(part, tree.Text) else part for part in witness.parts)


def _revisions(change: _NewChange, old: list[_Passage], new: list[_Passage]) -> Iterator[Change]:
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    runs = [(old[start:end], new[first:last]) for verb, start, end, first, last in steps if verb != "equal"]
    gone, come = (Counter(passage for run in runs for passage in run[side]) for side in (0, 1))
    moved = {passage for passage in come if come[passage] == gone[passage]}
    for before, after in runs:
        for passage in (passage for passage in after if passage in moved):
            text, summary = text_of(passage.words), f"{passage.what} moved"
            marked: Redline = (("kept", text),)
            yield change(summary, text, text, redline=marked, noun=passage.what)
        for was, now in _paired(*([one for one in run if one not in moved] for run in (before, after))):
            if was and now and was.kind != now.kind:
                summary = f"the chart {now.words[0].text} is drawn as {now.kind} instead of {was.kind}"
                yield change(summary, was.kind, now.kind, noun="layout")
            if was and now and was.layout != now.layout:
                summary = f"layout of the {now.what} {now.words[0].text} changed"
                texts = text_of(was.layout), text_of(now.layout)
                yield change(summary, *texts, noun="layout")
            if not (was and now and was.words == now.words):
                yield _revision(change, was, now)


def _revision(change: _NewChange, was: _Passage | None, now: _Passage | None) -> Change:
    what = next(passage.what for passage in (now, was) if passage)
    summary = f"{what} {'revised' if was and now else 'added' if now else 'removed'}"
    texts = was and text_of(was.words), now and text_of(now.words)
    marked = redline(was.words if was else (), now.words if now else ())
    return change(summary, *texts, redline=marked, noun=what)


def _likeness(old: _Passage, new: _Passage) -> float:
    """Score how alike two passages are. A table or chart is known by its subject, whatever its notes say."""
    is_same_subject = new.what in _DISPLAYS.values() and old.words[0] == new.words[0]
    ratio = SequenceMatcher(None, old.words, new.words, autojunk=False).ratio()
    return 1 + ratio if is_same_subject else ratio


def _paired(
    old: Sequence[_Passage], new: Sequence[_Passage]
) -> Iterator[tuple[_Passage | None, _Passage | None]]:
    waiting = list(old)
    for passage in new:
        likeness = {
            place: _likeness(other, passage)
            for place, other in enumerate(waiting)
            if other.what == passage.what
        }
        best = max(likeness, key=likeness.__getitem__, default=None)
        is_found = best is not None and (likeness[best] >= _ALIKE or len(old) == len(new) == 1)
        yield (waiting.pop(best) if is_found and best is not None else None), passage
    yield from ((passage, None) for passage in waiting)


@frozen
class _PassageReader:
    side: Side
    renames: Mapping[str, str]
    words: Mapping[str, str]

    def label(self, document: tree.Document) -> str:
        if document.kind != "exhibit":
            return document.title
        name = member_name(FILING, "exhibit_prefix")
        prefix = self.side.evaluation.unscreened(name) if name in self.side.graph.nodes else None
        return f"{prefix.item if prefix and prefix.rows is None else 'Exhibit'} {document.id}".strip()

    def documents(self) -> _Documents:
        return {
            (one.kind, as_typed(one.id) or ""): one
            for one in self.side.graph.documents
            if not self._is_a_comparison(one)
        }

    def _is_about_prior(self, item: tree.Statement) -> bool:
        paths = _subjects(item)
        return bool(paths) and all(path.names[0].word in self.side.priors for path in paths)

    def _is_a_comparison(self, document: tree.Document) -> bool:
        """Whether a document shows or describes a prior filing, and asks and shows nothing else."""
        items = [item for item in document.block if _subjects(item) or _kind(item) == "q"]
        return bool(items) and all(map(self._is_about_prior, items))

    def passages(self, document: tree.Document) -> list[_Passage]:
        found = [_Passage("title", tuple(words_of(document.title, self.words)))]
        for item in document.block:
            if self._is_about_prior(item):
                while found[-1].what == "heading":
                    found.pop()
            elif _kind(item) == "a" or (_kind(item) == "text" and found[-1].what == "answer"):
                asked = found.pop().words if found[-1].what == "answer" else ()
                found.append(_Passage("answer", (*asked, *self._passage(item).words)))
            else:
                found.append(self._passage(item))
        return found

    def _settings(self, item: tree.Passage | tree.Attach) -> list[RedlineWord]:
        return [word for setting in item.block for word in self._passage(setting).words]

    def _passage(self, item: tree.Statement) -> _Passage:
        if isinstance(item, tree.Passage):
            lead = words_of(f"{item.kind.upper()}.") if item.kind in ("q", "a") else []
            what = {"q": "answer", "a": "answer", "subheading": "heading"}.get(item.kind, item.kind)
            return _Passage(what, (*lead, *self._prose(item.prose), *self._settings(item)))
        if isinstance(item, tree.Show | tree.Chart | tree.Describe):
            what = _DISPLAYS[type(item)]
            names = [renamed(path.dotted, self.renames) for path in _subjects(item)]
            caption = None if isinstance(item, tree.Describe) else item.caption
            subject = caption or join([self.side.labels.typed(name) for name in names])
            lead = [RedlineWord((what, *words_of(caption or "", self.words), *names), f"“{subject}”")]
            inner = [self._passage(statement) for statement in item.block]
            notes = [word for part in inner if part.what != "setting" for word in part.words]
            layout = [word for part in inner if part.what == "setting" for word in part.words]
            kind = item.kind.word if isinstance(item, tree.Chart) else ""
            return _Passage(what, (*lead, *notes), tuple(layout), kind)
        if isinstance(item, tree.Attach):
            named = words_of(f"{item.file.value} {item.caption or ''}", self.words)
            return _Passage("attachment", (*named, *self._settings(item)))
        label = item.label if isinstance(item, tree.Line | tree.Column) else None
        pattern = item.attributes.format if isinstance(item, tree.Column) else None
        meaning = outline(item, self.words), *words_of(label or "", self.words), pattern
        return _Passage("setting", (RedlineWord(meaning, setting_words(item, self._running)),))

    def _running(self, path: str) -> str:
        return self.side.labels.running(renamed(path, self.renames))

    def _prose(self, prose: tree.Prose) -> list[RedlineWord]:
        figures = [part for part in prose.parts if isinstance(part, tree.Figure)]
        return words_around(
            [
                part.value if isinstance(part, tree.Text) else self._figure(part, figures)
                for part in prose.parts
            ]
        )

    def changed_answers(self) -> list[_Passage]:
        """Return what the filing says in the place of answers that `describe` would give."""
        found = []
        for change in self.side.graph.answers:
            if isinstance(change, tree.Answer):
                words = (
                    *words_of("Q."),
                    *self._prose(change.question),
                    *words_of("A."),
                    *self._prose(change.prose),
                )
                found.append(_Passage("override of an answer", words))
            else:
                found.append(_Passage("removal of an answer", tuple(words_of(change.text or ""))))
        return found

    def _figure(self, figure: tree.Figure, others: Sequence[tree.Figure]) -> RedlineWord:
        name = self.side.graph.figures.get(figure.span)
        if name is None:
            subject = " ".join(_referred_to(figure.expression))
            return RedlineWord(outline(figure.expression, self.words), f"[reference to {in_words(subject)}]")
        words = {part.word for part in figure.walk() if isinstance(part, tree.Name)}
        is_of_prior = not words.isdisjoint(self.side.priors)
        meaning: Hashable = (
            outline(figure, self.words) if is_of_prior else (self.side.stated.definition(name), figure.format)
        )
        value = self.side.evaluation.unscreened(name)
        with suppress(CoclangError):  # a format that does not suit its figure is reported by `build`
            if value:
                return RedlineWord(meaning, figure_in_prose(value, name, figure, others).text)
        return RedlineWord(meaning, "[figure]")


def _referred_to(reference: tree.Syntax) -> list[str]:
    """Return what a `ref(...)` names: the last word of a line's name, or a document's ID."""
    arguments = (
        [argument.value for argument in reference.arguments] if isinstance(reference, tree.Call) else []
    )
    words = [part.name if isinstance(part, tree.Member) else part for part in arguments]
    return [
        part.word if isinstance(part, tree.Name) else part.value
        for part in words
        if isinstance(part, tree.Name | tree.Text)
    ]


def _kind(item: tree.Statement) -> str:
    return item.kind if isinstance(item, tree.Passage) else ""


def _subjects(item: tree.Statement) -> Sequence[tree.Path]:
    if isinstance(item, tree.Describe):
        return [item.subject]
    return item.subjects if isinstance(item, tree.Show | tree.Chart) else ()
