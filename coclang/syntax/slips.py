"""Warnings for text that parses, but is likely a slip for something that means otherwise."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from coclang.base.diagnostics import Diagnostic, warning
from coclang.base.kinds import Kind
from coclang.syntax import tree

_DATA_FILE = re.compile(r".*\S\.(csv|tsv|txt|xls[xmb]?|ods)", re.IGNORECASE)
_BRACKETED = re.compile(r"\( *([$.\d][^\s()]*) *\)")
_CONDITIONS = frozenset({"==", "!=", "<", "<=", ">", ">=", "and", "or", "not"})

# The words of statements and clauses, by what follows them.
_BEFORE_CONDITION = frozenset({"check", "expect", "require", "tie"})
_BEFORE_TEXT = frozenset(
    {
        *("use", "extends", "accept", "attach", "source", "because", "as", "from"),
        *("filing", "exhibit", "testimony", "report", "letter", "witness", "heading", "subheading"),
        *("sheet", "range", "encoding", "delimiter", "decimal", "dates"),
    }
)
_BEFORE_NAME = frozenset({"remove", "override", "show", "describe", "like", "key", "sort", "from"})
_BEFORE_NUMBER = frozenset({"round", "within", "coclang"})
# In a table these are likely a column of text.
_COLUMN_NAMES = frozenset({"source", "report", "use", "exhibit", "range", "heading", "letter"})


def find_slips(statements: Sequence[tree.Statement]) -> Iterator[Diagnostic]:
    nodes = [node for statement in statements for node in statement.walk()]
    mentions = Counter(node.word for node in nodes if isinstance(node, tree.Name))
    lines = list(_definitions(statements, is_table=False))
    mentions.subtract(line.path.dotted for line, _ in lines)
    for line, is_column in lines:
        if not mentions[line.path.dotted] and _is_meant_as_statement(line, is_column):
            yield _equals_after_keyword(line)
    for node in nodes:
        if isinstance(node, tree.Table):
            yield from _file_without_from(node)
        for value in _amounts(node):
            yield from _accounting_brackets(value)


def _definitions(statements: Sequence[tree.Statement], is_table: bool) -> Iterator[tuple[tree.Line, bool]]:
    """Yield each line that is no setting or replacement, and whether it is a column."""
    for statement in statements:
        match statement:
            case tree.Line():
                yield statement, is_table
            case tree.Table() | tree.Schedule() | tree.Method():
                yield from _definitions(statement.block, isinstance(statement, tree.Table))
            case tree.Override(statement=tree.Table() | tree.Schedule() | tree.Method() as changed):
                yield from _definitions([changed], is_table)


def _is_meant_as_statement(line: tree.Line, is_column: bool) -> bool:
    word, value = line.path.dotted, line.expression
    if line.is_selection or (line.label and not line.attributes.because):
        return False
    if word == "exclude":
        return is_column
    match value:
        case tree.Operation(operator=operator) if operator in _CONDITIONS:
            return word in _BEFORE_CONDITION
        case tree.Text():
            return word in _BEFORE_TEXT and not (is_column and word in _COLUMN_NAMES)
        case tree.Number():
            return word in _BEFORE_NUMBER
        case tree.Name() | tree.Member() if word in _BEFORE_NAME:
            return True
    return word in _BEFORE_CONDITION and bool(line.attributes.because)


def _equals_after_keyword(line: tree.Line) -> Diagnostic:
    word = line.path.dotted
    return warning(
        f"the `=` makes `{word}` the name of a line, which nothing here uses, so it does not act as `{word}`",
        line.path.span,
        "write `tie figure to 10.62%`"
        if word == "tie"
        else "leave out the `=`, or give the line another name",
        tag=f"line named {word}",
    )


def _file_without_from(table: tree.Table) -> Iterator[Diagnostic]:
    if table.origin or any(isinstance(statement, tree.Row) for statement in table.block):
        return
    for what, text in (("label", table.label), ("source note", table.attributes.source)):
        if text and _DATA_FILE.fullmatch(text):
            yield warning(
                f'"{text}" is only the {what} of this table, so that file is not read',
                table.path.span,
                f'to read it, write `from "{text}"`',
                tag=f"unread file in {table.path.dotted}",
            )


def _amounts(node: tree.Syntax) -> Sequence[tree.Expression | None]:
    """Return the parts of a node where an accountant's (1,500) might be pasted."""
    match node:
        case tree.Line():
            return [node.expression, node.indicated]
        case tree.Argument() | tree.Weighted():
            return [node.value]
        case tree.Items():
            return node.items
        case tree.Tie():
            return [node.published]
        case tree.Parameter():
            return [node.default]
        case tree.Conditional():
            return [node.then, node.otherwise]
        case tree.Operation(operator=operator, operands=operands) if operator != "^":
            # A bare number in brackets is common inside a formula, as in (1) + (2).
            return [
                side for side in operands if isinstance(side, tree.Number) and side.kind is not Kind.PLAIN
            ]
    return []


def _accounting_brackets(value: tree.Expression | None) -> Iterator[Diagnostic]:
    if isinstance(value, tree.Number) and value.value and (match := _BRACKETED.fullmatch(value.span.text)):
        yield warning(
            f"brackets do not make a number negative, so this is +{match[1]}",
            value.span,
            f"write -{match[1]}, or {match[1]} if it is positive",
            tag=f"brackets around {match[1]}",
        )
