"""The requests that the server answers."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from coclang.base.decoding import line_ending
from coclang.base.diagnostics import CoclangError
from coclang.base.limits import deep_recursion
from coclang.base.source import Source, Span
from coclang.editor.completion import completions
from coclang.editor.hints import value_hints
from coclang.editor.hover import hover_text
from coclang.editor.outline import outline
from coclang.editor.places import path_of
from coclang.editor.problems import message_of
from coclang.editor.project import Cursor
from coclang.editor.references import definitions, references
from coclang.editor.rename import refuse_fixed, renamed
from coclang.editor.session import Session
from coclang.syntax import parse
from coclang.syntax.formatting import format_source

_Result = TypeVar("_Result")
_AtPosition = (
    types.HoverParams
    | types.DefinitionParams
    | types.ReferenceParams
    | types.PrepareRenameParams
    | types.RenameParams
)

server = Session()


def serve() -> None:
    """Answer on standard input and output until the editor says to stop."""
    # pygls would log a traceback for each refusal, which the editor has already been told of.
    logging.getLogger("pygls").addHandler(logging.NullHandler())
    # The limit is the whole process's, so neither thread may put it back while the other is at work.
    with deep_recursion(), open(sys.stdout.fileno(), "wb", closefd=False) as output:
        server.start_io(stdout=output)  # which it closes


def _source(document: types.TextDocumentIdentifier) -> Source:
    return Source(document.uri, server.text(document.uri), path_of(document.uri))


async def _at_cursor(
    params: _AtPosition, work: Callable[[Cursor], _Result], says_why: bool = False
) -> _Result | None:
    """Run work at the cursor. Returns None outside a file, and for a refusal unless the user is told why."""
    source = _source(params.text_document)
    path, offset = source.path, server.places.offset(source, params.position)
    try:
        return await server.compute(lambda project: work(Cursor(project, path, offset))) if path else None
    except CoclangError as fault:
        if says_why:
            reason = message_of(fault.diagnostics[0])
            raise JsonRpcException(reason, types.LSPErrorCodes.RequestFailed.value) from None
        return None


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _open(params: types.DidOpenTextDocumentParams) -> None:
    server.note_change(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _change(params: types.DidChangeTextDocumentParams) -> None:
    server.note_change(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _close(params: types.DidCloseTextDocumentParams) -> None:
    server.note_change(params.text_document.uri, is_open=False)


@server.feature(types.TEXT_DOCUMENT_HOVER)
async def _hover(params: types.HoverParams) -> types.Hover | None:
    places = server.places

    def work(cursor: Cursor) -> types.Hover | None:
        text = hover_text(cursor.filing, cursor.uses[0]) if cursor.uses else ""
        content = types.MarkupContent(types.MarkupKind.Markdown, text)
        return types.Hover(content, places.range(cursor.uses[0].span)) if text else None

    return await _at_cursor(params, work)


@server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
async def _hints(params: types.InlayHintParams) -> list[types.InlayHint]:
    # An editor asks at every keystroke.
    await server.settled()
    source, places = _source(params.text_document), server.places
    start, end = (places.offset(source, position) for position in (params.range.start, params.range.end))
    with suppress(CoclangError):
        if path := source.path:
            hints = await server.compute(
                lambda project: list(value_hints(project.filing_of(path), path, start, end))
            )
            return [
                types.InlayHint(places.position(source, at), text, padding_left=True) for at, text in hints
            ]
    return []


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(params: types.DefinitionParams) -> list[types.Location] | None:
    places = server.places
    return await _at_cursor(params, lambda cursor: [places.location(span) for span in definitions(cursor)])


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
async def _references(params: types.ReferenceParams) -> list[types.Location] | None:
    places = server.places

    def work(cursor: Cursor) -> list[types.Location]:
        found = references(cursor).uses
        wanted = [use for use in found if params.context.include_declaration or use.place != use.symbol]
        return [places.location(span) for span in {use.place: use.span for use in wanted}.values()]

    return await _at_cursor(params, work)


@server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
async def _prepare_rename(params: types.PrepareRenameParams) -> types.Range | None:
    places = server.places

    def work(cursor: Cursor) -> types.Range:
        refuse_fixed(cursor.uses)
        return places.range(cursor.uses[0].span)

    return await _at_cursor(params, work, says_why=True)


@server.feature(types.TEXT_DOCUMENT_RENAME)
async def _rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
    places, new = server.places, params.new_name

    def work(cursor: Cursor) -> types.WorkspaceEdit:
        return types.WorkspaceEdit(
            changes={
                places.uri(path): [types.TextEdit(places.range(span), new) for span in spans]
                for path, spans in renamed(cursor, new).items()
            }
        )

    return await _at_cursor(params, work, says_why=True)


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))
async def _completion(params: types.CompletionParams) -> list[types.CompletionItem]:
    source = _source(params.text_document)
    with suppress(CoclangError):
        if source.path:
            filing = await server.last_filing(source.path)
            return completions(filing.scopes, parse(source), server.places.offset(source, params.position))
    return []


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    return outline(parse(_source(params.text_document)).statements, server.places)


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def _format(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    """Format a document. Text that does not parse is left alone, and its diagnostics say why."""
    source = _source(params.text_document)
    ending = line_ending(server.workspace.get_text_document(params.text_document.uri).source)
    with suppress(CoclangError):
        if (text := format_source(source)) != source.text:
            whole = server.places.range(Span(source, 0, len(source.text)))
            return [types.TextEdit(whole, text.replace("\n", ending))]
    return []
