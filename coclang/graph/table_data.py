"""The columns of data that a table reads from a file or has typed, on the rows that their keys give."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coclang.base.diagnostics import CoclangError, Related, refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.base.words import did_you_mean
from coclang.data import read_table
from coclang.data.model import ColumnRequest, ReadRequest
from coclang.graph import inheritance, typed_guards, typed_rows
from coclang.graph.builder import Builder
from coclang.graph.formulas import Data, Formula, Invalid
from coclang.graph.scopes import Context, Reported, Scope, Written
from coclang.kernel.cells import encode_all
from coclang.kernel.rows import Rows
from coclang.kernel.values import Value
from coclang.syntax import tree


@dataclass
class TableSpec:
    table: tree.Table  # its heading, as last restated
    context: Context  # of the statement that gave the rows
    rows: list[tree.Row] = field(default_factory=list)
    columns: list[tree.Column] = field(default_factory=list)
    statements: list[Written] = field(default_factory=list)
    inherited: list[tree.Reading] = field(default_factory=list)  # settings written for another file


@frozen
class SourceColumn:
    word: tree.Name
    formula: Formula
    header: str | None = None  # None for one that a formula made
    label: str | None = None
    cells: tuple[tree.Expression, ...] = ()  # typed formulas, which wait for the table's other columns


@frozen
class TableOrigin:
    """Columns on some rows, which may yet be stacked, keyed anew, filtered or sorted."""

    columns: dict[str, SourceColumn]
    keys: tuple[str, ...]
    rows: Formula
    is_in_place: bool = False  # the rows are the table's own, and need no copying if they stay as they are


def _keyed(table: Scope, spec: TableSpec, columns: Sequence[SourceColumn]) -> TableOrigin:
    """Return columns of data, put on the rows that their key columns give."""
    by_word = {column.word.word: column for column in columns}
    named = (
        ()
        if spec.table.stack and not all(name.word in by_word for name in spec.table.key)
        else spec.table.key
    )
    keys = tuple(column_named(by_word, name).word.word for name in named) or (columns[0].word.word,)
    parts = []
    for key in keys:
        formula = by_word[key].formula
        if isinstance(formula, Invalid) and not by_word[key].cells:
            raise Reported
        if not isinstance(formula, Data):
            raise refuse(f"the key `{key}` must be typed as plain values, not formulas", formula.span)
        parts.append(formula)
    rows = Rows(table.name, tuple((part.value.cells[0], part.value.kind) for part in parts), words=keys)
    _refuse_repeats(rows, parts[0], spec.table.path.span)

    def on_rows(data: Formula) -> Formula:
        return replace(data, value=replace(data.value, rows=rows)) if isinstance(data, Data) else data

    placed = {word: replace(column, formula=on_rows(column.formula)) for word, column in by_word.items()}
    return TableOrigin(placed, keys, on_rows(parts[0]), is_in_place=True)


def column_named(columns: dict[str, SourceColumn], name: tree.Name) -> SourceColumn:
    if name.word not in columns:
        raise refuse(
            f"there is no column `{name.word}` in this table's data",
            name.span,
            did_you_mean(name.word, columns),
        )
    return columns[name.word]


def _refuse_repeats(rows: Rows, key: Data, span: Span) -> None:
    repeated = rows.repeated().tolist()
    if not repeated:
        return
    first = repeated[0]
    hint = "name the columns that tell the rows apart, as in `key year, age`"
    if None in rows.key(first):
        raise refuse(
            f"the key is missing at {key.place(first)}",
            key.cells[first] if key.cells else span,
            f"fill it in, or {hint}",
        )
    second = next((row for row in repeated[1:] if rows.key(row) == rows.key(first)), repeated[-1])
    message = f"`{rows.name}` has the key {rows.spelled(first)} twice"
    hint = f"delete a row that was pasted twice, or {hint}"
    if key.cells:
        raise refuse(message, key.cells[second], hint, related=[Related(key.cells[first], "first here")])
    raise refuse(f"{message}: at {key.place(first)} and in row {key.row_numbers[second]}", span, hint)


def from_file(builder: Builder, table: Scope, spec: TableSpec, file: tree.Text) -> TableOrigin:
    heading = spec.table
    table.file = builder.reader.path(file)
    computed = {item.path.dotted for item, _ in spec.statements if isinstance(item, tree.Line)}
    stacked = {heading.stack.value.word, heading.stack.heading.word} if heading.stack else set()
    stated: dict[str, tree.Column] = {}
    for column in spec.columns:
        word = column.path.names[-1].word
        if word not in computed and (word not in stacked or column.header):
            stated[word] = _with_reading(column, stated.get(word))
    settings = {reading.setting: reading.value for reading in heading.readings}
    keys = tuple(name.word for name in heading.key if name.word not in stacked)
    request = ReadRequest(
        table.name, file.span, key=keys, columns=tuple(map(_request, stated.values())), **settings
    )
    data = read_table(builder.reader.loader, table.file, request)
    for read in data.columns if keys else data.columns[1:]:
        if (
            read.is_broken
            and read.name not in stated
            and not is_needed(heading, read.name, *read.other_names)
        ):
            table.unreadable[read.name] = read.faults
    put_off = [fault for faults in table.unreadable.values() for fault in faults]
    builder.report(CoclangError(*(found for found in data.diagnostics if found not in put_off)))
    for reading in spec.inherited:
        builder.diagnostics += inheritance.contradicted_reading(builder.reader.loader, data, request, reading)
    columns = []
    for read in data.columns:
        all_names = [read.name, *read.other_names]
        word = min(all_names, key=lambda word: (word in computed, word not in _named_columns(heading)))
        table.other_names.update({other: word for other in all_names if other != word})
        if read.name in table.unreadable:
            continue
        value = Value(
            encode_all(read.values)[np.newaxis],
            read.kind,
            format=read.format,
            in_percents=read.in_percents and read.kind is Kind.PERCENT,
        )
        renamed = stated.get(read.name)
        unit = renamed.unit.value if renamed and renamed.unit else 1.0
        formula = (
            Invalid(file.span)
            if read.is_broken
            else Data(file.span, value, data.path, data.sheet, read.letter, data.row_numbers, unit=unit)
        )
        name = renamed.path.names[-1] if renamed and renamed.header else tree.Name(file.span, word)
        columns.append(SourceColumn(name, formula, read.header))
    table.is_incomplete = not stated.keys() <= {column.word.word for column in columns}
    return _keyed(table, spec, columns)


def _named_columns(heading: tree.Table) -> set[str]:
    stacked = heading.stack.columns if heading.stack else ()
    return {name.word for name in (*heading.key, *(by.name for by in heading.sort), *stacked)}


def is_needed(heading: tree.Table, *words: str) -> bool:
    """Whether a table's heading keys, sorts or stacks by a column that has these names."""
    stacks_all = heading.stack is not None and not heading.stack.columns
    return stacks_all or not _named_columns(heading).isdisjoint(words)


def _with_reading(column: tree.Column, earlier: tree.Column | None) -> tree.Column:
    if earlier is None:
        return column
    return replace(
        column,
        header=column.header or earlier.header,
        unit=column.unit or earlier.unit,
        type=column.type or earlier.type,
    )


def _request(column: tree.Column) -> ColumnRequest:
    unit, kind = (column.unit.value, column.unit.kind) if column.unit else (None, Kind.PLAIN)
    return ColumnRequest(
        column.path.names[-1].word,
        column.span,
        column.header,
        unit,
        kind,
        column.type.word if column.type else None,
    )


def from_typed_rows(builder: Builder, table: Scope, spec: TableSpec) -> TableOrigin:
    units = {column.path.dotted: column.unit for column in spec.columns if column.unit}
    words = typed_rows.headers(spec.rows)
    keys = [name.word for name in spec.table.key] or [words[0].word]
    requests = {column.path.dotted: _request(column) for column in spec.columns if column.unit or column.type}
    request = ReadRequest(table.name, key=tuple(keys), columns=tuple(requests.values()))
    builder.report(CoclangError(*typed_guards.doubts(request, words, spec.rows[1:])), spec.context)
    columns = []
    for place, word in enumerate(words):
        span = spec.rows[0].cells[place].span
        cells = tuple(typed_rows.as_meant(row.cells[place], units.get(word.word)) for row in spec.rows[1:])
        data = typed_rows.as_data(span, cells, is_key=word.word in keys)
        if data and (unit := units.get(word.word)):
            data = replace(data, unit=unit.value)
        columns.append(
            SourceColumn(word, data or Invalid(span), span.text.strip('"'), cells=() if data else cells)
        )
    return _keyed(table, spec, columns)
