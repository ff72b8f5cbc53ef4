"""A comparison as questions and answers, in the words of `describe/changes.md`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from coclang.base.words import join
from coclang.diff.results import Attribution, Change, ChangeKind, Comparison, Effect, Move, by_reason
from coclang.document import model as m
from coclang.document.markdown import Markdown
from coclang.document.templates import Templates
from coclang.reading.typography import readable, tidied
from coclang.wording.english import spelled_out
from coclang.wording.labels import Labels
from coclang.wording.text import sentence, separated

_TEMPLATE = "describe/changes.md"
_QUESTION = re.compile(r"^Q\. +(.*)$", re.MULTILINE)
_MOST_NAMED = 15
_NO_REVISIONS = (ChangeKind.DATA, ChangeKind.ADDED, ChangeKind.REMOVED, ChangeKind.RENAME, ChangeKind.TEXT)


def answers(
    comparison: Comparison, labels: Labels, original: str, templates: Templates
) -> tuple[m.Block, ...]:
    """Word a comparison as testimony. `original` is what the other filing is called, if not "the prior filing"."""
    markdown = Markdown()
    text = templates.render(
        _TEMPLATE,
        _TemplateData(comparison, labels, markdown).data()
        | {"original": original and markdown.hold(original)},
    )
    lead, *rest = _QUESTION.split(text)
    blocks = list(markdown.blocks(lead))
    for question, answer in zip(rest[::2], rest[1::2], strict=True):
        asked = [block.text for block in markdown.blocks(question) if isinstance(block, m.Paragraph)]
        blocks += [m.Question(asked[0] if asked else ""), m.Answer(markdown.blocks(answer))]
    return tuple(blocks)


@dataclass(frozen=True)
class _TemplateData:
    """Plain data for the template. Whatever comes from a filing is held, so that it is never read as markup."""

    comparison: Comparison
    labels: Labels
    markdown: Markdown

    def data(self) -> dict[str, object]:
        comparison, attribution = self.comparison, self.comparison.attribution
        others = [change for change in comparison.without_effect if change.kind not in _NO_REVISIONS]
        return {
            "result": attribution and self._result(attribution),
            "causes": [self._cause(attribution, effect) for effect in attribution.effects]
            if attribution
            else [],
            "samples": [
                {
                    "label": self._running(change.label),
                    "summary": self._held(change.summary),
                    "joined": list(self._moves(change.joined)),
                    "left": list(self._moves(change.left)),
                }
                for change in comparison.samples
            ],
            "others": [self._change(change) for change in others],
            "has_changes": bool(comparison.changes),
        }

    def _held(self, text: str) -> str:
        return self.markdown.hold(tidied(text))

    def _running(self, label: str) -> str:
        return self._held(self.labels.lowered(tidied(label)))

    def _result(self, attribution: Attribution) -> dict[str, object]:
        old, new = attribution.level(attribution.old), attribution.level(attribution.new)
        return {
            "label": self._running(attribution.label),
            "old": self._held(old),
            "new": self._held(new),
            "sign": 0 if old == new else 1 if attribution.new > attribution.old else -1,
            "size": self._held(attribution.size(attribution.new - attribution.old)),
            "count": spelled_out(len(attribution.effects)),
            "indications": self._held(" ".join(attribution.indications)),
            "precision": self._held(attribution.precision),
        }

    def _cause(self, attribution: Attribution, effect: Effect) -> dict[str, object]:
        return {
            "changes": [self._change(change) for change in effect.changes],
            "is_method": effect.is_method,
            "sign": attribution.sign(effect.effect),
            "size": self._held(attribution.size(effect.effect)),
        }

    def _change(self, change: Change) -> dict[str, str]:
        return {
            "label": self._held(change.label),
            "summary": self._held(change.summary),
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
