"""A comparison as questions and answers, in the words of `describe/changes.md`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.diff.results import Attribution, Change, ChangeKind, Comparison, Effect, Move, by_reason
from coclang.document import model as m
from coclang.document.markdown import Markdown
from coclang.document.templates import Templates
from coclang.graph.ids import member_name
from coclang.reading.typography import readable, tidied
from coclang.wording.english import capitalized, spelled_out
from coclang.wording.labels import Labels
from coclang.wording.text import Phrase, phrase, sentence, separated

_TEMPLATE = "describe/changes.md"
# A house copy may put a question on a line that begins "Q. ", with its answer unmarked below.
_SHORT_QUESTION = re.compile(r"^Q\. +(.*)$", re.MULTILINE)
_MOST_NAMED = 15
_NO_REVISIONS = (ChangeKind.DATA, ChangeKind.ADDED, ChangeKind.REMOVED, ChangeKind.RENAME, ChangeKind.TEXT)


def answers(comparison: Comparison, labels: Labels, prior: str, templates: Templates) -> tuple[m.Block, ...]:
    """Word a comparison as testimony. `prior` is the name under which the other filing is used."""
    markdown = Markdown()
    text = templates.render(_TEMPLATE, _TemplateData(comparison, labels, prior, markdown).data())
    return markdown.turns(_SHORT_QUESTION.sub(r"Q: \1\nA:", text))


@frozen
class _TemplateData:
    """Plain data for the template. Whatever comes from a filing is held, so that it is never read as markup."""

    comparison: Comparison
    labels: Labels
    prior: str
    markdown: Markdown

    def data(self) -> dict[str, object]:
        comparison, attribution = self.comparison, self.comparison.attribution
        others = [change for change in comparison.without_effect if change.kind not in _NO_REVISIONS]
        return {
            "original": self.markdown.hold(self.labels.original(self.prior)),
            "result": attribution and self._result(attribution),
            "causes": [self._cause(attribution, effect) for effect in attribution.groups]
            if attribution
            else [],
            "samples": [
                {
                    "label": self._running(change.label),
                    "summary": self._held(change.summary),
                    "joined": list(self._moves(change.joined)),
                    "left": list(self._moves(change.left)),
                }
                for change in comparison.samples_behind_result
            ],
            "others": [self._change(change) for change in others],
            "has_changes": bool(comparison.changes),
        }

    def _held(self, text: str) -> str:
        return self.markdown.hold(tidied(text))

    def _running(self, label: str) -> str:
        return self._held(self.labels.lowered(tidied(label)))

    def _size(self, attribution: Attribution, amount: float) -> str:
        return self._held(attribution.size(amount, "percentage points"))

    def _result(self, attribution: Attribution) -> dict[str, object]:
        old, new = attribution.level(attribution.old), attribution.level(attribution.new)
        other, target = self.labels.original(self.prior) or "the prior filing", attribution.target
        moving = sum(bool(attribution.sign(effect.effect)) for effect in attribution.groups)
        return {
            "label": self._running(attribution.label),
            "old": self.markdown.hold(
                (m.Figure(old, member_name(self.prior, target), format=attribution.format),)
            ),
            "new": self.markdown.hold((m.Figure(new, target, format=attribution.format),)),
            "moving_count": capitalized(spelled_out(moving)),
            "uncompared": self._held(self.comparison.uncompared(other, "this filing")),
            "sign": 0 if old == new else 1 if attribution.new > attribution.old else -1,
            "size": self._size(attribution, attribution.new - attribution.old),
            "count": spelled_out(len(attribution.groups)),
            "indications": self._held(" ".join(attribution.indications)),
            "precision": self._held(attribution.precision),
        }

    def _cause(self, attribution: Attribution, effect: Effect) -> dict[str, object]:
        return {
            "changes": [self._group(effect)] if effect.heading else list(map(self._change, effect.changes)),
            "is_method": effect.is_method,
            "is_plain": not effect.heading and all(change.figures for change in effect.changes),
            "sign": attribution.sign(effect.effect),
            "size": self._size(attribution, effect.effect),
        }

    def _group(self, effect: Effect) -> dict[str, str]:
        """Return a group of effects in the form of one change."""
        reasons = () if effect.is_explained else dict.fromkeys(change.reason for change in effect.changes)
        summary = self.labels.continued(effect.summary) if effect.is_explained else effect.summary
        return {
            "old": "",
            "new": "",
            "label": self._held(effect.heading),
            "summary": self._held(summary),
            "reason": self.markdown.hold(separated((sentence(tidied(text)) for text in reasons), " ")),
        }

    def _change(self, change: Change) -> dict[str, str]:
        names = member_name(self.prior, change.name), change.name
        figures = [m.Figure(tidied(text), name) for text, name in zip(change.figures, names, strict=False)]
        old, new = [self.markdown.hold((figure,)) for figure in figures] or ("", "")
        return {
            "old": old,
            "new": new,
            "label": self._held(change.label),
            "summary": self.markdown.hold(_with_figures(tidied(change.summary), figures)),
            "reason": self.markdown.hold(
                separated((sentence(tidied(text)) for text in (change.reason, change.caveat)), " ")
            ),
        }

    def _moves(self, moves: Sequence[Move]) -> Iterator[dict[str, str]]:
        for reason, keys in by_reason(moves).items():
            names = join([readable(key) for key in keys], most=_MOST_NAMED)
            yield {
                "names": self._held(names),
                "reason": self._held(self.labels.continued(reason).rstrip(".")),
            }


def _with_figures(text: str, figures: Sequence[m.Figure]) -> Phrase:
    """Put each figure in the place of its digits, in order, so that it can be traced to its line."""
    pieces: list[m.Inline] = []
    for figure in figures:
        before, found, after = text.partition(figure.text)
        if found:
            pieces, text = [*pieces, before, figure], after
    return phrase(*pieces, text)
