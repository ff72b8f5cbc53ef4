"""A filing's exhibits and testimony as they stand after overrides, and a node for each figure in their prose."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from coclang.base.diagnostics import Related, refuse, warning
from coclang.base.source import Span
from coclang.base.words import nearest
from coclang.graph import blocks, names
from coclang.graph.builder import Builder
from coclang.graph.model import Sort
from coclang.graph.scopes import Context, Scope
from coclang.syntax import tree

_ITEMS = (tree.Show, tree.Chart, tree.Describe, tree.Passage, tree.Attach, tree.Line, tree.Broken)
_KINDS = ("exhibit", "testimony", "report", "letter")

_TYPED_FIGURE = re.compile(
    r"\$\s?\d[\d,]*(?:\.\d+)?|(?<![\w.])\d*\.?\d+\s?(?:%|percent\b)|(?<![\w./-])\d+\.\d+(?!\w|\.\d)|(?<![\w.])-\d+\.\d+"
)
# A decimal after one of these numbers a part of some text, and will not go stale.
_CITING = re.compile(
    r"(?:§|\b(?:section|chapter|table|figure|equation|rule|code|version|page|line|part|no\.)s?)\s*$",
    re.IGNORECASE,
)


def gather_documents(builder: Builder, statements: Iterable[tree.Statement]) -> list[tree.Document]:
    documents: dict[tuple[str, str], tree.Document] = {}
    for statement in statements:
        with builder.reporting():
            match statement:
                case tree.Document():
                    if earlier := documents.get((statement.kind, statement.id)):
                        message = f'there are two of {statement.kind} "{statement.id}"'
                        raise refuse(message, statement.span, related=[Related(earlier.span, "the first")])
                    documents[statement.kind, statement.id] = statement
                case tree.Override(statement=tree.Document() as new):
                    old = _existing(documents, new.kind, new.id, new.span)
                    documents[new.kind, new.id] = replace(new, title=new.title or old.title)
                case tree.Remove(text=str(text)) if statement.what in _KINDS:
                    _existing(documents, statement.what, text, statement.span)
                    del documents[statement.what, text]
                case tree.Override(statement=tree.Answer() as answer):
                    passage = tree.Passage(answer.span, "a", answer.prose)
                    _replace_answer(documents, _question(answer.question), passage, answer.span)
                case tree.Remove(what="answer", text=str(text)):
                    _replace_answer(documents, " ".join(text.split()), None, statement.span)
    return list(documents.values())


def _existing(
    documents: dict[tuple[str, str], tree.Document], kind: str, name: str, span: Span
) -> tree.Document:
    if (kind, name) not in documents:
        near = nearest(name, (other for other_kind, other in documents if other_kind == kind))
        raise refuse(f'there is no {kind} "{name}"', span, f'did you mean "{near}"?' if near else "")
    return documents[kind, name]


def _question(prose: tree.Prose) -> str:
    return " ".join(
        "".join(part.value if isinstance(part, tree.Text) else part.span.text for part in prose.parts).split()
    )


def _replace_answer(
    documents: dict[tuple[str, str], tree.Document], question: str, answer: tree.Passage | None, span: Span
) -> None:
    """Put an answer under its question, or with None remove both. An inset table or chart stays with a new answer."""
    asked = [
        (_question(item.prose), key, place)
        for key, document in documents.items()
        for place, item in enumerate(document.block)
        if isinstance(item, tree.Passage) and item.kind == "q"
    ]
    found = [(key, place) for text, key, place in asked if text == question]
    if not found:
        near = nearest(question, (text for text, _, _ in asked))
        raise refuse("no such question is asked", span, f'did you mean "{near}"?' if near else "")
    if len(found) > 1:
        raise refuse(
            "this question is asked more than once", span, "override the whole testimony that is meant"
        )
    ((key, start),) = found
    items = documents[key].block
    end = next(
        (place for place in range(start + 1, len(items)) if not _is_in_answer(items[place])), len(items)
    )
    insets = [item for item in items[start + 1 : end] if not isinstance(item, tree.Passage)]
    kept = (items[start], answer, *insets) if answer else ()
    documents[key] = replace(documents[key], block=(*items[:start], *kept, *items[end:]))


def _is_in_answer(item: tree.Statement) -> bool:
    return isinstance(item, tree.Show | tree.Chart) or (
        isinstance(item, tree.Passage) and item.kind in ("a", "text")
    )


def is_reference(figure: tree.Figure) -> bool:
    """Whether it is `{ref(...)}`, which names a place in the documents and has no value."""
    return isinstance(figure.expression, tree.Call) and figure.expression.name.word == "ref"


def compile_figures(builder: Builder, top: Scope, documents: Iterable[tree.Document]) -> dict[Span, str]:
    figures, context = {}, Context((top,))
    for document in documents:
        for item in document.block:
            if not isinstance(item, _ITEMS):
                builder.report(blocks.misplaced(item))
        for part in document.walk():
            if isinstance(part, tree.Show | tree.Chart | tree.Describe):
                for path in (part.subject,) if isinstance(part, tree.Describe) else part.subjects:
                    with builder.reporting():
                        names.resolve_path(builder, path, context)
            elif isinstance(part, tree.Prose):
                _warn_of_typed_figures(builder, part)
            elif isinstance(part, tree.Figure) and not is_reference(part):
                figures[part.span] = builder.part(part.expression, context, "figure", Sort.PART)
            elif isinstance(part, tree.Figure):
                with builder.reporting():
                    _resolve_reference(builder, part.expression, context)
    return figures


def _resolve_reference(builder: Builder, call: tree.Expression, context: Context) -> None:
    assert isinstance(call, tree.Call)
    subject = call.arguments[0].value if len(call.arguments) == 1 else None
    if not isinstance(subject, tree.Text) and not (
        subject and names.declaration_of(builder, subject, context)
    ):
        raise refuse(
            "`ref` takes the name of a line, column, schedule or table, or an exhibit's ID in quotes",
            call.span,
        )


def _warn_of_typed_figures(builder: Builder, prose: tree.Prose) -> None:
    for text in prose.parts:
        for match in _TYPED_FIGURE.finditer(text.span.text) if isinstance(text, tree.Text) else ():
            before = text.span.text[max(match.start() - 20, 0) : match.start()]
            if match[0][0] == "$" or not match[0][-1].isdigit() or not _CITING.search(before):
                typed = match[0].rstrip(",")
                span = Span(
                    text.span.source,
                    text.span.start + match.start(),
                    text.span.start + match.start() + len(typed),
                )
                meant = re.sub(r"\s", "", typed).replace("percent", "%")
                hint = f"quote its line, as `{{name}}`; or if it is meant to stay, write `{{{meant}}}`"
                builder.diagnostics.append(
                    warning(f"{typed} is typed into prose, where it will go stale", span, hint)
                )
