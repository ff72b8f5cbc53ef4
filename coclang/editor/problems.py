"""The diagnostics of the open filings, by file, as the protocol has them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from lsprotocol import types

from coclang.base.diagnostics import Diagnostic
from coclang.editor.places import Places
from coclang.next_year.items import CONFIRMATION

_TOP = types.Range(types.Position(0, 0), types.Position(0, 0))


def by_uri(found: Iterable[tuple[Path, Diagnostic]], places: Places) -> dict[str, list[types.Diagnostic]]:
    """Group diagnostics by file. One that has no place goes at the top of its filing."""
    files: dict[str, list[types.Diagnostic]] = defaultdict(list)
    for filing, diagnostic in found:
        span = diagnostic.span
        where = (
            places.location(span) if span and span.source.path else types.Location(places.uri(filing), _TOP)
        )
        # Two open filings may share the file.
        if (converted := _converted(diagnostic, where.range, places)) not in files[where.uri]:
            files[where.uri].append(converted)
    return dict(files)


def _converted(diagnostic: Diagnostic, where: types.Range, places: Places) -> types.Diagnostic:
    related = [
        types.DiagnosticRelatedInformation(places.location(other.span), other.message)
        for other in diagnostic.related
        if other.span.source.path
    ]
    return types.Diagnostic(
        range=where,
        message=message_of(diagnostic),
        severity=_severity(diagnostic),
        source="coclang",
        related_information=related or None,
    )


def _severity(diagnostic: Diagnostic) -> types.DiagnosticSeverity:
    if CONFIRMATION.fullmatch(diagnostic.tag):
        return types.DiagnosticSeverity.Information  # an item to review is no fault of the build
    return types.DiagnosticSeverity.Error if diagnostic.is_error else types.DiagnosticSeverity.Warning


def message_of(diagnostic: Diagnostic) -> str:
    context = f" ({diagnostic.context})" if diagnostic.context else ""
    return "\n".join([diagnostic.message + context, *(f"hint: {hint}" for hint in diagnostic.hints)])
