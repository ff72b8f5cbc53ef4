"""A file's definitions and documents as a tree. It needs only the syntax, so it keeps up with typing."""

from __future__ import annotations

from collections.abc import Sequence

from lsprotocol.types import DocumentSymbol, SymbolKind

from coclang.base.source import Span
from coclang.editor.places import Places
from coclang.syntax import literals, tree

_PASSAGES = {"heading": SymbolKind.Key, "subheading": SymbolKind.Key, "q": SymbolKind.String}


def outline(
    statements: Sequence[tree.Statement], places: Places, in_table: bool = False
) -> list[DocumentSymbol]:
    symbols = []
    for whole in statements:
        statement = tree.without_override(whole)
        if entry := _entry(statement, in_table):
            name, detail, kind, word = entry
            block = getattr(statement, "block", ())
            if isinstance(statement, tree.Document):
                block = [item for item in block if not isinstance(item, tree.Line)]
            symbols.append(
                DocumentSymbol(
                    name=" ".join(name.split()) or "…",  # an editor refuses an empty name
                    detail=detail,
                    kind=kind,
                    range=places.range(whole.span),
                    selection_range=places.range(word),
                    children=outline(block, places, isinstance(statement, tree.Table)),
                )
            )
    return symbols


def _entry(statement: tree.Statement, in_table: bool) -> tuple[str, str | None, SymbolKind, Span] | None:
    start = Span(statement.span.source, statement.span.start, statement.span.start)
    match statement:
        case tree.Line() | tree.Column():
            kind = SymbolKind.Field if in_table else SymbolKind.Variable
            return statement.path.dotted, statement.label, kind, statement.path.span
        case tree.Table():
            return statement.path.dotted, statement.label, SymbolKind.Struct, statement.path.span
        case tree.Schedule():
            return statement.name.word, statement.label, SymbolKind.Namespace, statement.name.span
        case tree.Method():
            return statement.name.word, statement.label, SymbolKind.Function, statement.name.span
        case tree.Use(alias=tree.Name() as alias):
            return alias.word, statement.file.value, SymbolKind.Module, alias.span
        case tree.Filing():
            return "filing", statement.title, SymbolKind.Namespace, start
        case tree.Document():
            title = statement.title if statement.title != statement.id else None
            return f"{statement.kind} {statement.id}", title, SymbolKind.File, start
        case tree.Passage() if statement.kind in _PASSAGES:
            return literals.inside_quotes(statement.prose.span).text, None, _PASSAGES[statement.kind], start
    return None
