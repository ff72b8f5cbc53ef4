"""An explanation for the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from coclang.base.formats import decimals_of
from coclang.base.kinds import Kind
from coclang.cli.wrapping import PLAIN, Layout, Piece
from coclang.explain.results import ExplainStep, Judgment, Ranking
from coclang.reading import Figure

_FOLDS = {"repeat": "(see above)", "depth": "…", None: ""}
_PEERS = {
    "selection": "Selections, by what a tenth either way is worth",
    "weighting": "Weightings, by what putting all the weight on one estimate is worth",
    "screen": "Screens, by what dropping one is worth",
    "zero": "Selections of zero, which have no tenth and are not ranked with the others",
}
_TONES = {"judgment": "yellow", "data": "green"}


def tree_text(step: ExplainStep, layout: Layout = PLAIN) -> str:
    return "".join(f"{line}\n" for line in _tree(step, layout, "", ""))


def _tree(step: ExplainStep, layout: Layout, branch: str, trunk: str) -> Iterator[str]:
    is_table = step.role in ("sample", "table")
    is_input = not step.formula and not step.steps
    head = [
        (f"{step.name}:" if step.shown and is_table else step.name, "bold"),
        ("=" if step.shown and not is_table else "", ""),
        (step.shown, _TONES.get(step.role, "cyan")),
        (f"· {step.label}" if step.label else "", ""),
        (_FOLDS[step.folded], "dim"),
        (f"[{step.place}]" if step.place and is_input else "", "dim"),
    ]
    margin = trunk + ("│ " if step.steps else "  ")
    yield from layout.wrapped(head, (branch, "dim"), f"{margin}    ")
    for detail in _details(step):
        yield from layout.wrapped([detail], (f"{margin} ", "dim"), f"{margin}   ")
    for place, inner in enumerate(step.steps, 1):
        is_last = place == len(step.steps)
        yield from _tree(
            inner, layout, trunk + ("└ " if is_last else "├ "), trunk + ("  " if is_last else "│ ")
        )


def _details(step: ExplainStep) -> Iterator[Piece]:
    if step.formula:
        yield step.formula if step.role in ("sample", "table") else f"= {step.formula}", ""
    if step.numbers and step.numbers != step.shown:
        yield f"at the root, {step.numbers}" if step.is_at_root else f"= {step.numbers}", ""
    if step.result:
        yield step.result if step.is_rounded_by_row else f"= {step.result}", ""
    if step.role == "judgment" and step.because:
        yield f"selected: {step.because}", "yellow"
    elif step.because:
        yield f"because: {step.because}", "dim"
    for word, text in (("indicated", step.indicated), ("source", step.source)):
        if text:
            yield f"{word}: {text}", "dim"
    if step.printed:
        yield f"printed: {'; '.join(step.printed)}", "dim"
    yield from ((note, "dim") for note in step.notes)


def ranking_text(ranking: Ranking, layout: Layout = PLAIN) -> str:
    return "".join(f"{line}\n" for line in _ranking(ranking, layout))


def _ranking(ranking: Ranking, layout: Layout) -> Iterator[str]:
    title = f"{ranking.label}: {Figure.of_item(ranking.value, ranking.format)}"
    yield from layout.wrapped([(title, "bold"), (f"[{ranking.target}]", "dim")])
    if not ranking.judgments:
        yield "It rests on no selection, weighting or screen."
        return
    unit = ", in points" if ranking.kind is Kind.PERCENT else ""
    yield from layout.wrapped([(f"How far it moves{unit} when one judgment is made otherwise:", "")])
    for peers, judgments in groupby(ranking.judgments, lambda judgment: judgment.peers):
        yield ""
        yield from layout.wrapped([(_PEERS[peers], "bold")])
        for rank, judgment in enumerate(judgments, 1):
            yield from _judgment(ranking, judgment, rank, layout)


def _judgment(ranking: Ranking, judgment: Judgment, rank: int, layout: Layout) -> Iterator[str]:
    decimals = max(decimals_of(ranking.format), 0)
    yield ""
    head = [(f"{judgment.label}:", "bold"), (judgment.stated, ""), (f"[{judgment.name}]", "dim")]
    yield from layout.wrapped(head, (f"{rank:>2}. ", ""))
    if judgment.kind == "weighting" and not judgment.trials:
        text = "It gives all the weight to one estimate, and names no other to try."
        yield from layout.wrapped([(text, "")], ("    ", ""))
    for trial in judgment.trials:
        if trial.effect is None:
            lead, text = "", f"{trial.case}, it cannot be worked"
        else:
            lead = Figure.of_change(trial.effect, ranking.kind, decimals).text
            text = f"{trial.case}: {Figure.of_item(trial.value, ranking.format)}"
        yield from layout.wrapped([(text, "")], (f"{lead:>12}  ", "cyan"))
