"""What a filing takes over from one that it extends or uses, and where that may no longer be meant."""

from collections.abc import Iterator
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, Diagnostic, Related, warning
from coclang.base.files import Loader
from coclang.data import read_table
from coclang.data.model import DataTable, ReadRequest
from coclang.graph.builder import Builder
from coclang.graph.model import FILING
from coclang.graph.modules import Statements
from coclang.graph.scopes import Declaration, Scope
from coclang.syntax import tree


def contradicted_reading(
    loader: Loader, data: DataTable, request: ReadRequest, reading: tree.Reading
) -> Iterator[Diagnostic]:
    """Warn if a file reads soundly, but otherwise, without a setting that was written for another file."""
    if reading.setting not in ("decimal", "encoding"):
        return
    bare = replace(request, decimal=None) if reading.setting == "decimal" else replace(request, encoding=None)
    try:
        alone = read_table(loader, data.path, bare)
    except CoclangError:
        return
    if len(alone.diagnostics) > len(data.diagnostics):
        return
    for column, other in zip(data.columns, alone.columns, strict=False):
        for row, (value, meant) in enumerate(zip(column.values, other.values, strict=False)):
            if value != meant and None not in (value, meant):
                shown = [
                    f"{item:.15g}" if isinstance(item, float) else f'"{item}"' for item in (value, meant)
                ]
                found = warning(
                    f"cell {data.cell(column, row)} of {data.path.name} is read as {shown[0]}, not {shown[1]}, "
                    f"because `{reading.span.text}` carries over from another file",
                    request.span,
                    f"give this file its own `{reading.setting}`",
                    tag=f"inherited {reading.setting} in {request.table}",
                )
                yield replace(found, related=(Related(reading.span, "written here"),))
                return


def stale_priors(builder: Builder, top: Scope) -> Iterator[Diagnostic]:
    """Warn where an extension has a new effective date, and still uses the earlier filing that its base did."""
    layers, effective = builder.statements[top].layers, _effective(builder, top)
    if effective is None or effective.span.source not in layers:
        return
    for word, member in top.members.items():
        if not member.used or layers[member.used.span.source] >= layers[effective.span.source]:
            continue
        used = builder.scope_of(member)
        if word == "prior" or (used and _effective(builder, used)):
            found = warning(
                f"this filing has a new effective date, but `{word}` is still {member.used.span.text}",
                effective.span,
                f'to compare it with a later filing, add `override use "..." as {word}`',
                tag=f"inherited {word}",
            )
            yield replace(found, related=(Related(member.span, "in the filing that it extends"),))


def _effective(builder: Builder, top: Scope) -> Declaration | None:
    fields = builder.scope_of(top.members[FILING]) if FILING in top.members else None
    return fields.members.get("effective") if fields else None


def without_accepted(builder: Builder, top: Scope) -> list[Diagnostic]:
    """Return the diagnostics, less the warnings in a used filing that are accepted under its own names."""
    outer, found = builder.statements[top], builder.diagnostics
    for scope, statements in builder.statements.items():
        if scope is not top:
            found = [one for one in found if not _is_accepted(one, scope.name, statements, outer)]
    return found


def _is_accepted(found: Diagnostic, name: str, used: Statements, outer: Statements) -> bool:
    if found.is_error or not found.tag or not found.span or found.span.source not in used.layers:
        return False
    tag, is_shared = found.tag.replace(f" in {name}.", " in "), found.span.source in outer.layers
    if is_shared and tag == found.tag:
        return False  # it is the outer filing's too, and for that one to accept
    items = [*used.items, *outer.items] if is_shared else used.items
    return any(isinstance(item, tree.Accept) and item.tag == tag for item in items)
