"""The statements that make up a filing, as against those of the filings that it uses under a name."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from coclang.base.source import Span
from coclang.evaluate import Compilation
from coclang.graph.modules import ModuleReader, Statements
from coclang.syntax import tree


def statements_of(compilation: Compilation, path: Path | None = None) -> Statements:
    """Return the statements of the filing, or of one that it uses, through `use` and `extends`."""
    reader = ModuleReader(compilation.loader, [])
    return reader.statements(reader.module(path or compilation.path))


def statements_in_force(compilation: Compilation) -> Iterator[tuple[tree.Statement, list[Span]]]:
    """Yield the filing's statements, each with the stretches of it that an `override` or `remove` has put aside."""
    items = statements_of(compilation).items
    for place, statement in enumerate(items):
        later = {name for other in items[place + 1 :] if (name := _replaced_by(other))}
        yield statement, [span for name, span in _replaceable(statement) if name in later]


def _replaced_by(statement: tree.Statement) -> str | None:
    match statement:
        case tree.Override(statement=tree.Line(path=path)):
            return f"{path.dotted} ="
        case tree.Override(statement=tree.Table(path=path, origin=tree.Expression())):
            return f"{path.dotted} from"
        case tree.Remove(path=tree.Path() as path, what="definition"):
            return path.dotted
        case (
            tree.Override(statement=tree.Document(kind=kind, id=name))
            | tree.Remove(what=kind, text=str(name))
        ):
            return f"{kind} {name}"
    return None


def _replaceable(statement: tree.Statement, within: str = "") -> Iterator[tuple[str, Span]]:
    match statement:
        case tree.Override():
            yield from _replaceable(statement.statement)
        case tree.Document():
            yield f"{statement.kind} {statement.id}", statement.span
        case tree.Line():
            yield within + statement.path.dotted, statement.span
            yield (
                f"{within}{statement.path.dotted} =",
                Span(statement.span.source, statement.expression.span.start, statement.span.end),
            )
        case tree.Filing() | tree.Schedule() | tree.Table():
            name = within + _word(statement)
            yield name, statement.span
            if isinstance(statement, tree.Table) and statement.origin:
                end = statement.block[0].span.start if statement.block else statement.span.end
                yield f"{name} from", Span(statement.span.source, statement.origin.span.start, end)
            for inner in statement.block:
                yield from _replaceable(inner, f"{name}.")


def _word(statement: tree.Filing | tree.Schedule | tree.Table) -> str:
    if isinstance(statement, tree.Filing):
        return "filing"
    return statement.name.word if isinstance(statement, tree.Schedule) else statement.path.dotted
