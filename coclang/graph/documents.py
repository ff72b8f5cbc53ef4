"""A filing's exhibits and testimony as they stand after overrides, and a node for each figure in their prose."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from coclang.base.diagnostics import Related, refuse, warning
from coclang.base.source import Span
from coclang.base.words import did_you_mean
from coclang.graph import blocks, names
from coclang.graph.builder import Builder
from coclang.graph.model import Sort
from coclang.graph.quoted_figures import requoted_document
from coclang.graph.scopes import Context, Scope
from coclang.graph.shows import inventory_named
from coclang.syntax import tree
from coclang.syntax.quoting import with_quotes

_ITEMS = (tree.Show, tree.Chart, tree.Describe, tree.Passage, tree.Attach, tree.Line, tree.Broken)
_KINDS = ("exhibit", "testimony", "report", "letter", "slides")

_TYPED_FIGURE = re.compile(
    r"\$\s?\d[\d,]*(?:\.\d+)?|(?<![\w.])\d*\.?\d+\s?(?:%|percent\b)|(?<![\w./-])\d+\.\d+(?!\w|\.\d)|(?<![\w.])-\d+\.\d+"
)
# A decimal after one of these numbers a part of some text, and will not go stale.
_CITING = re.compile(
    r"(?:§|\b(?:section|chapter|table|figure|equation|rule|code|version|page|line|part|no\.)s?)\s*$",
    re.IGNORECASE,
)


def gather_documents(
    builder: Builder, top: Scope, statements: Iterable[tree.Statement]
) -> tuple[list[tree.Document], list[tree.Answer | tree.Remove]]:
    """Return the documents, and the changes to answers that must wait until `describe` has asked its questions."""
    documents: dict[tuple[str, str], tree.Document] = {}
    waiting: list[tree.Answer | tree.Remove] = []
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
                    documents[new.kind, new.id] = replace(
                        new, title=new.title or old.title, confidential=new.confidential or old.confidential
                    )
                case tree.Remove(text=str(text)) if statement.what in _KINDS:
                    _existing(documents, statement.what, text, statement.span)
                    del documents[statement.what, text]
                case tree.Override(statement=tree.Answer() as answer):
                    passage = tree.Passage(answer.span, "a", answer.prose, (), answer.confidential)
                    if not _replace_answer(documents, _question(answer.question), passage, answer.span):
                        waiting.append(answer)
                case tree.Remove(what="answer", text=str(text)):
                    if not _replace_answer(documents, " ".join(text.split()), None, statement.span):
                        waiting.append(statement)
    quoter = builder.quoter(Context((top,)))
    papers = [requoted_document(document, quoter) for document in documents.values()]
    return papers, [with_quotes(change, quoter) for change in waiting]


def _existing(
    documents: dict[tuple[str, str], tree.Document], kind: str, name: str, span: Span
) -> tree.Document:
    if (kind, name) not in documents:
        raise refuse(
            f'there is no {kind} "{name}"',
            span,
            did_you_mean(name, (other for other_kind, other in documents if other_kind == kind), quote='"'),
        )
    return documents[kind, name]


def _question(prose: tree.Prose) -> str:
    return " ".join(
        "".join(part.value if isinstance(part, tree.Text) else part.span.text for part in prose.parts).split()
    )


def _replace_answer(
    documents: dict[tuple[str, str], tree.Document], question: str, answer: tree.Passage | None, span: Span
) -> bool:
    """Put an answer under its question, or with None remove both. False if only `describe` could ask it.

    An inset table or chart stays with a new answer.
    """
    asked = [
        (_question(item.prose), key, place)
        for key, document in documents.items()
        for place, item in enumerate(document.block)
        if isinstance(item, tree.Passage) and item.kind == "q"
    ]
    found = [(key, place) for text, key, place in asked if text == question]
    if not found and _has_generated_questions(documents.values()):
        return False
    require_asked_once(question, [text for text, _, _ in asked], span)
    ((key, start),) = found
    items = documents[key].block
    end = tree.end_of_answer(items, start + 1)
    reasons = (item.confidential for item in items[start + 1 : end] if isinstance(item, tree.Passage))
    if answer and not answer.confidential:
        answer = replace(answer, confidential=next(filter(None, reasons), None))
    insets = [item for item in items[start + 1 : end] if not isinstance(item, tree.Passage)]
    kept = (items[start], answer, *insets) if answer else ()
    documents[key] = replace(documents[key], block=(*items[:start], *kept, *items[end:]))
    return True


def _has_generated_questions(documents: Collection[tree.Document]) -> bool:
    is_standard = all(document.kind == "letter" for document in documents)
    return is_standard or any(isinstance(item, tree.Describe) for one in documents for item in one.block)


def require_asked_once(question: str, asked: Sequence[str], span: Span) -> None:
    """Refuse a change to an answer unless just one of these is its question."""
    if question not in asked:
        raise refuse("no such question is asked", span, did_you_mean(question, asked, quote='"'))
    if asked.count(question) > 1:
        raise refuse(
            "this question is asked more than once", span, "override the whole testimony that is meant"
        )


def is_reference(figure: tree.Figure) -> bool:
    """Whether it is `{ref(...)}`, which names a place in the documents and has no value."""
    return isinstance(figure.expression, tree.Call) and figure.expression.name.word == "ref"


def compile_figures(builder: Builder, top: Scope, documents: Iterable[tree.Statement]) -> dict[Span, str]:
    figures, context = {}, Context((top,))
    for document in documents:
        for item in document.block if isinstance(document, tree.Document) else ():
            if not isinstance(item, _ITEMS):
                builder.report(blocks.misplaced(item))
        for part in document.walk():
            if (word := inventory_named(part)) and word not in top.members:
                continue
            if isinstance(part, tree.Show | tree.Chart | tree.Describe):
                for path in (part.subject,) if isinstance(part, tree.Describe) else part.subjects:
                    with builder.reporting():
                        names.resolve_path(builder, path, context)
            elif isinstance(part, tree.Prose) and part is not getattr(document, "question", None):
                _warn_of_typed_figures(builder, part)
            elif isinstance(part, tree.Line) and (part.attributes.confidential or part.attributes.public):
                builder.report(
                    refuse("a setting cannot be marked", part.span, "mark the line that it quotes")
                )
            elif isinstance(part, tree.Figure) and isinstance(marked := part.expression, tree.Marked):
                figures[part.span] = name = builder.part(marked.subject, context, "figure", Sort.PART)
                builder.mark(name, tree.Attributes(confidential=marked.confidential), part.span)
            elif isinstance(part, tree.Figure) and not is_reference(part):
                figures[part.span] = builder.part(part.expression, context, "figure", Sort.PART)
            elif isinstance(part, tree.Figure):
                with builder.reporting():
                    _resolve_reference(builder, part.expression, context)
    return figures


def _resolve_reference(builder: Builder, call: tree.Expression, context: Context) -> None:
    assert isinstance(call, tree.Call)
    given = [argument.value for argument in call.arguments]
    is_in_a_filing = [isinstance(value, tree.Text) for value in given] == [False, True]
    subject = given[0] if len(given) == 1 or is_in_a_filing else None
    if not isinstance(subject, tree.Text) and not (
        subject and names.declaration_of(builder, subject, context)
    ):
        raise refuse(
            "`ref` takes the name of a line, column, schedule or table, or an exhibit's ID in quotes",
            call.span,
            'for an exhibit or an answer in a filing that this one uses, write `ref(direct, "A-1")`',
        )


def typed_figures(text: str) -> Iterator[re.Match[str]]:
    """Find the figures in some prose that would go stale."""
    for match in _TYPED_FIGURE.finditer(text):
        before = text[max(match.start() - 20, 0) : match.start()]
        if match[0][0] == "$" or not match[0][-1].isdigit() or not _CITING.search(before):
            yield match


def _warn_of_typed_figures(builder: Builder, prose: tree.Prose) -> None:
    for text in prose.parts:
        for match in typed_figures(text.span.text) if isinstance(text, tree.Text) else ():
            typed, start = match[0].rstrip(","), text.span.start + match.start()
            span = Span(text.span.source, start, start + len(typed))
            meant = re.sub(r"\s", "", typed).replace("percent", "%")
            hint = f"quote its line, as `{{name}}`; or if it is meant to stay, write `{{{meant}}}`"
            builder.diagnostics.append(
                warning(f"{typed} is typed into prose, where it will go stale", span, hint)
            )
