"""The comparisons that `coclang diff -o`, `show prior` and `describe prior` ask for."""

from __future__ import annotations

from datetime import date
from functools import lru_cache

from coclang.base.diagnostics import CoclangError, error, refuse
from coclang.base.files import shown_path
from coclang.base.words import join
from coclang.diff import Comparison
from coclang.diff.comparing import KeptComparison
from coclang.document import model as m
from coclang.document.changes.answers import answers
from coclang.document.changes.exhibit import ChangeExhibit
from coclang.document.stamps import stamp_of
from coclang.document.templates import Templates
from coclang.evaluate import Compilation
from coclang.evaluate.public_figures import public_pair
from coclang.graph.ids import member_name
from coclang.graph.model import FILING, Group
from coclang.reading import Figure, reader_of
from coclang.reading.typography import tidied
from coclang.wording.english import title_case
from coclang.wording.labels import Labels
from coclang.wording.quotations import load_used_filing


def comparison_document(
    comparison: Comparison, old: Compilation, new: Compilation, in_full: bool = False
) -> m.Document:
    """Return the document that `coclang diff -o` writes."""
    exhibit = ChangeExhibit(comparison, Labels(reader_of(new)), "the earlier filing", "the later filing")
    sides = f"The earlier filing is {_identity(old)}. The later filing is {_identity(new)}."
    attribution = comparison.attribution
    title = f"What Changed: {title_case(tidied(attribution.label))}" if attribution else "What Changed"
    part = m.Exhibit(
        "changes", title, (m.Paragraph(sides), *exhibit.blocks(is_complete=True, in_full=in_full))
    )
    header = tuple(filter(None, [_field(new, "title")]))
    return m.Document(title, (part,), header=header, filer=_field(new, "filer"), cover=False, contents=False)


def comparison_blocks(compilation: Compilation, group: Group, target: str | None) -> tuple[m.Block, ...]:
    """Return the blocks of `show prior`. `group` is the prior filing, and `target` a line, else the headline."""
    comparison = _since(compilation, group, target)
    labels = Labels(reader_of(compilation))
    exhibit = ChangeExhibit(
        comparison, labels, labels.original(group.name) or "the prior filing", "this filing"
    )
    return exhibit.blocks(is_complete=False)


def comparison_answers(
    compilation: Compilation, group: Group, target: str | None, templates: Templates
) -> tuple[m.Block, ...]:
    """Return the questions and answers of `describe prior`."""
    labels = Labels(reader_of(compilation))
    return answers(_since(compilation, group, target), labels, group.name, templates)


@lru_cache(maxsize=4)
def _since(compilation: Compilation, group: Group, target: str | None) -> Comparison:
    """Compare a filing with its prior. It is cached, since an exhibit and its testimony usually both ask."""
    assert group.file
    prior = load_used_filing(compilation.loader, group.file)
    if faults := prior.errors:
        raise CoclangError(*faults)
    for name, node in compilation.graph.listing(group.name):
        if node.is_overridden and node.span.source.path not in prior.loader.inputs:
            raise refuse(
                f"`{name}` is overridden here, so `{group.name}` is no longer the filing to compare with",
                node.span,
                "make that change in a file that `extends` the prior filing, and `use` that file",
            )
    reuse, slot = compilation.loader.reuse, ("comparison", compilation.path, group.name, target)
    stamp = (stamp_of(compilation), prior) if reuse.is_on else None
    if prior.secrets or compilation.graph.withheld:
        if target in compilation.graph.withheld:
            raise refuse(f"`{target}` is confidential, so its changes cannot be shown", group.span)
        prior, compilation = public_pair(prior, compilation)
    kept: KeptComparison | None = reuse.find(slot, stamp)
    if kept:
        return kept.reworded(compilation.graph)
    try:
        kept = KeptComparison.of(prior.evaluation, compilation.evaluation, target)
    except CoclangError as fault:
        raise CoclangError(
            *(error(found.message, group.span, *found.hints) for found in fault.diagnostics)
        ) from None
    comparison = kept.comparison
    if comparison.candidates:
        names = join([f"`{name}`" for name in comparison.candidates], "or", 5)
        hint = f"add `{{ target = {comparison.candidates[0]} }}` where `{group.name}` is shown or described"
        raise refuse(f"the result to compare with `{group.name}` could be {names}", group.span, hint)
    reuse.keep(slot, stamp, kept)
    return comparison


def _field(compilation: Compilation, word: str) -> str:
    name = member_name(FILING, word)
    value = compilation.evaluation.get(name) if name in compilation.graph.nodes else None
    item = value.item if value and value.rows is None and not value.columns else None
    return tidied(Figure.of_item(item).text) if isinstance(item, str | date) else ""


def _identity(compilation: Compilation) -> str:
    title, effective = _field(compilation, "title"), _field(compilation, "effective")
    revision = compilation.graph.source.name.removesuffix(shown_path(compilation.path)).rstrip(":")
    file = f"{compilation.path.name} at revision {revision}" if revision else compilation.path.name
    name = f"“{title}”, effective {effective}" if effective else f"“{title}”"
    return f"{name} ({file})" if title else file
