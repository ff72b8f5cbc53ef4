"""What is written about a method, for `coclang methods`, the reference, hover and exhibit notes."""

import re
from textwrap import dedent

from coclang.base.collecting import gathered
from coclang.base.frozen import frozen
from coclang.graph.library import library_method, library_methods
from coclang.syntax import tree

_REFERENCE = "Reference:"
_EXAMPLE = re.compile(r"^Example:[ \t]*\n", re.MULTILINE)
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z`])")
BOUND_WORDS = {"<": "less than", "<=": "at most", ">": "more than", ">=": "at least", "!=": "other than"}


@frozen
class ParameterText:
    name: str
    label: str
    kind: str  # `rate`, `number`, or empty for one that is taken whole
    bounds: tuple[str, ...]  # in words: "more than 0"
    default: str  # as written; empty if it must be given


@frozen
class MethodText:
    """Prose is Markdown with `code` and nothing else. A part that was not written is empty."""

    name: str
    label: str
    summary: str  # the first sentence
    use: tuple[str, ...]  # the rest, in paragraphs
    parameters: tuple[ParameterText, ...]
    formula: str  # as written: an expression, or the statements of a block
    gives_schedule: bool
    reference: str
    example: str  # a whole filing

    @property
    def signature(self) -> str:
        words = [" = ".join(filter(None, [each.name, each.default])) for each in self.parameters]
        return f"{self.name}({', '.join(words)})"


@frozen
class LibraryFile:
    """A file of the library, which opens with the comment `# Title: scope.`"""

    title: str
    scope: str
    methods: tuple[MethodText, ...]


def method_text(method: tree.Method) -> MethodText:
    """Return the text of any method, from the `##` comment above it and its own definition."""
    prose, *example = _EXAMPLE.split(method.doc, maxsplit=1)
    paragraphs = [" ".join(part.split()) for part in re.split(r"\n\s*\n", prose) if part.strip()]
    references = [part.removeprefix(_REFERENCE).strip() for part in paragraphs if part.startswith(_REFERENCE)]
    opening, *later = [part for part in paragraphs if not part.startswith(_REFERENCE)] or [""]
    summary, *rest = _SENTENCE_END.split(opening, maxsplit=1)
    return MethodText(
        method.name.word,
        method.label or "",
        summary,
        (*rest, *later),
        tuple(_parameter_text(parameter) for parameter in method.parameters),
        _formula(method),
        method.expression is None,
        " ".join(references),
        dedent("".join(example)).strip(),
    )


def library_text(name: str) -> MethodText | None:
    method = library_method(name)
    return method_text(method) if method else None


def library_subjects() -> list[LibraryFile]:
    """Return the whole library, in order of title."""
    names = gathered((span.source, name) for name, span in library_methods().items())
    subjects = []
    for source, methods in names.items():
        title, _, scope = source.line(1).lstrip("# ").partition(": ")
        subjects.append(LibraryFile(title, scope, tuple(filter(None, map(library_text, methods)))))
    return sorted(subjects, key=lambda subject: subject.title.removeprefix("The ").casefold())


def _parameter_text(parameter: tree.Parameter) -> ParameterText:
    return ParameterText(
        parameter.name.word,
        parameter.label or "",
        parameter.marker.word if parameter.marker else "",
        tuple(map(_bound_text, parameter.bounds)),
        parameter.default.span.text if parameter.default else "",
    )


def _bound_text(bound: tree.Bound) -> str:
    words = f"{BOUND_WORDS[bound.operator]} {bound.limit.span.text}"
    return f"usually {words}" if bound.is_expected else words


def _formula(method: tree.Method) -> str:
    body = [method.expression] if method.expression else method.block
    if not body:
        return ""
    # An expression's own attributes, such as its rounding, are part of what it gives.
    span = body[0].span.to(method.span if method.expression else body[-1].span)
    line = span.source.line(span.line)
    return dedent(line[: len(line) - len(line.lstrip())] + span.text)
