"""A fault inside a method, traced back to the line of the filing that called it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from coclang.base.diagnostics import Diagnostic, Related
from coclang.graph.model import Invocation


def blamed(diagnostic: Diagnostic, names: Sequence[str], invocations: Mapping[str, Invocation]) -> Diagnostic:
    """Return a diagnostic that points to the filing's own call. `names` are the calls, outermost first."""
    calls = [invocations[name] for name in names if name in invocations]
    call = next((call for call in reversed(calls) if not call.span.source.is_library), None)
    if call is None or diagnostic.span is None:
        return diagnostic
    if diagnostic.span.source.is_library:
        inside = Related(diagnostic.span, f"inside `{calls[-1].method.name.word}`")
        return replace(diagnostic, span=call.span, related=(*diagnostic.related, inside))
    if (
        diagnostic.span.source is call.span.source
        and call.span.start <= diagnostic.span.start < call.span.end
    ):
        return diagnostic
    return replace(diagnostic, related=(*diagnostic.related, Related(call.span, "in this call")))
