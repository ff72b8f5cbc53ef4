"""Errors and warnings as data, and how they read on a terminal."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum

from coclang.base.frozen import frozen
from coclang.base.source import Span
from coclang.base.terminal import paint, printable

_WIDEST_EXCERPT = 160


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"  # of a wish that could not be met, which makes no result wrong


@frozen(slots=True)
class Related:
    """Another place that has a part in a fault."""

    span: Span
    message: str


@frozen(slots=True)
class Diagnostic:
    severity: Severity
    message: str
    span: Span | None = None
    context: str = ""  # where in the filing's own terms: 'in sample insurers, row "Chubb"'
    related: tuple[Related, ...] = ()
    hints: tuple[str, ...] = ()
    tag: str = ""  # what an `accept` statement calls this warning

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    def render(self, color: bool = False) -> str:
        tone = "red" if self.is_error else "yellow"
        lines = [f"{paint(self.severity, tone, color)}: {paint(printable(self.message), 'bold', color)}"]
        gutter = max((len(str(place.line)) for place in self._spans()), default=1)
        if self.span:
            place = ", ".join(filter(None, [str(self.span), self.context]))
            lines.append(f"{' ' * gutter}--> {printable(place)}")
            lines += _excerpt(self.span, "^", "", gutter, tone, color)
        elif self.context:
            lines.append(f"{' ' * gutter}--> {printable(self.context)}")
        for other in self.related:
            if not self.span or other.span.source is not self.span.source:
                lines.append(f"{' ' * gutter}::: {printable(str(other.span))}")
            lines += _excerpt(other.span, "-", other.message, gutter, "blue", color)
        hints = list(self.hints)
        if self.tag:
            hints.append(f'if this is as it should be, add `accept "{self.tag}" because "..."`')
        lines += [f"{' ' * gutter} = hint: {printable(hint)}" for hint in hints]
        return "\n".join(lines)

    def data(self) -> dict[str, object]:
        """Return it as plain data for JSON."""
        return {
            "severity": str(self.severity),
            "message": self.message,
            **_place(self.span),
            "context": self.context,
            "related": [{"message": other.message, **_place(other.span)} for other in self.related],
            "hints": list(self.hints),
            "tag": self.tag,
        }

    def _spans(self) -> list[Span]:
        return [*([self.span] if self.span else []), *(other.span for other in self.related)]

    def __str__(self) -> str:
        return self.render()


def _place(span: Span | None) -> dict[str, object]:
    return {"file": span and span.source.name, "line": span and span.line, "column": span and span.column}


def _excerpt(span: Span, mark: str, label: str, gutter: int, tone: str, color: bool) -> list[str]:
    text, start = span.source.line(span.line).replace("\t", " "), span.column - 1
    if len(text) > _WIDEST_EXCERPT:
        cut = max(0, start - _WIDEST_EXCERPT // 2)
        text, start = text[cut : cut + _WIDEST_EXCERPT], start - cut
    marks = mark * max(1, min(span.end - span.start, len(text) - start))
    underline = paint(f"{marks} {printable(label)}".rstrip(), tone, color)
    blank = " " * gutter
    return [f"{blank} |", f"{span.line:>{gutter}} | {printable(text)}", f"{blank} | {' ' * start}{underline}"]


def error(
    message: str, span: Span | None = None, *hints: str, related: Iterable[Related] = (), context: str = ""
) -> Diagnostic:
    return Diagnostic(Severity.ERROR, message, span, context, tuple(related), tuple(filter(None, hints)))


def warning(
    message: str, span: Span | None = None, *hints: str, tag: str = "", context: str = ""
) -> Diagnostic:
    return Diagnostic(Severity.WARNING, message, span, context, (), tuple(filter(None, hints)), tag)


def strictly(diagnostics: Iterable[Diagnostic], strict: bool) -> list[Diagnostic]:
    """Return the diagnostics, with every warning made an error if `strict`."""
    return [
        replace(found, severity=Severity.ERROR) if strict and found.severity is Severity.WARNING else found
        for found in diagnostics
    ]


def stop_on_errors(diagnostics: Iterable[Diagnostic], strict: bool = False) -> None:
    """Raise all the diagnostics, the warnings too, if any is an error."""
    found = strictly(diagnostics, strict)
    if any(diagnostic.is_error for diagnostic in found):
        raise CoclangError(*found)


class CoclangError(Exception):
    """A fault in a filing, its data or its surroundings. It is shown as diagnostics, never as a traceback."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def refuse(
    message: str, span: Span | None = None, *hints: str, related: Iterable[Related] = ()
) -> CoclangError:
    """Make the exception for one error, for the caller to raise."""
    return CoclangError(error(message, span, *hints, related=related))
