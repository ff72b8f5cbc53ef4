"""Where a table gets its rows and its first columns: a file, typed rows, or other values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coclang.base.diagnostics import CoclangError, Related, refuse, warning
from coclang.base.kinds import Kind
from coclang.base.source import Span
from coclang.base.words import counted, did_you_mean
from coclang.data import read_table
from coclang.data.model import ColumnRequest, ReadRequest
from coclang.graph import blocks, ids, inheritance, names, typed_guards, typed_rows
from coclang.graph.builder import Builder
from coclang.graph.formulas import Apply, Data, Formula, Invalid, Literal, Ref
from coclang.graph.model import Node, Role, Sort
from coclang.graph.scopes import Context, Declaration, Reported, Scope, Written
from coclang.graph.shapes import rows_or_value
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


@dataclass(frozen=True)
class _Column:
    word: tree.Name
    formula: Formula
    header: str | None = None  # None for one that a formula made
    label: str | None = None
    cells: tuple[tree.Expression, ...] = ()  # typed formulas, which wait for the table's other columns


@dataclass(frozen=True)
class _Origin:
    """Columns on some rows, which may yet be stacked, keyed anew, filtered or sorted."""

    columns: dict[str, _Column]
    keys: tuple[str, ...]
    rows: Formula
    is_in_place: bool = False  # the rows are the table's own, and need no copying if they stay as they are


def add_origin(builder: Builder, table: Scope, spec: TableSpec) -> None:
    heading, context = spec.table, spec.context
    if heading.readings and not isinstance(heading.origin, tree.Text):
        raise refuse(
            f"`{heading.readings[0].setting}` is for a table that is read from a file",
            heading.readings[0].span,
        )
    if isinstance(heading.origin, tree.Text):
        origin = _from_file(builder, table, spec, heading.origin)
    elif heading.origin:
        origin = _from_values(builder, table, spec, heading.origin)
    elif spec.rows:
        origin = _from_typed_rows(builder, table, spec)
    else:
        raise refuse(
            f"`{table.name}` has no rows",
            heading.path.span,
            'add `from "file.csv"`, or type its rows between bars',
        )
    if (heading.stack or heading.sort) and any(column.cells for column in origin.columns.values()):
        hint = "give the typed rows a table of their own, and take this one `from` it"
        raise refuse(
            "typed rows that hold formulas cannot be sorted or stacked in place", heading.path.span, hint
        )
    if heading.stack:
        origin = _stacked(builder, table, spec, origin, heading.stack)
    if not origin.is_in_place or heading.sort:
        origin = _taken(table, spec, origin)
    _plan_node(builder, table, table.stages[0], context, origin.rows, Sort.ROWS)
    for column in origin.columns.values():
        declaration = Declaration(
            column.word,
            table,
            column.formula.span,
            context.inside(table),
            column.label,
            formula=column.formula,
            cells=column.cells,
            header=column.header,
        )
        blocks.define(builder, declaration)
    table.keys = origin.keys


def _plan_node(
    builder: Builder,
    table: Scope,
    name: str,
    context: Context,
    formula: Formula | Callable[[], Formula],
    sort: Sort = Sort.PART,
) -> Ref:
    def make() -> Node:
        made = formula() if callable(formula) else formula
        role = Role.DATA if isinstance(made, Data) else Role.FORMULA
        return Node(name, sort, made, made.span, role, table=table.name, calls=context.calls)

    builder.plan(name, table.span, make)
    return Ref(table.span, name)


def _keyed(table: Scope, spec: TableSpec, columns: Sequence[_Column]) -> _Origin:
    """Return columns of data, put on the rows that their key columns give."""
    by_word = {column.word.word: column for column in columns}
    named = (
        ()
        if spec.table.stack and not all(name.word in by_word for name in spec.table.key)
        else spec.table.key
    )
    keys = tuple(_column(by_word, name).word.word for name in named) or (columns[0].word.word,)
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
    return _Origin(placed, keys, on_rows(parts[0]), is_in_place=True)


def _column(columns: dict[str, _Column], name: tree.Name) -> _Column:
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


def _from_file(builder: Builder, table: Scope, spec: TableSpec, file: tree.Text) -> _Origin:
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
            and not _is_needed(heading, read.name, *read.other_names)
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
        formula = (
            Invalid(file.span)
            if read.is_broken
            else Data(file.span, value, data.path, data.sheet, read.letter, data.row_numbers)
        )
        renamed = stated.get(read.name)
        name = renamed.path.names[-1] if renamed and renamed.header else tree.Name(file.span, word)
        columns.append(_Column(name, formula, read.header))
    table.is_incomplete = not stated.keys() <= {column.word.word for column in columns}
    return _keyed(table, spec, columns)


def _named_columns(heading: tree.Table) -> set[str]:
    stacked = heading.stack.columns if heading.stack else ()
    return {name.word for name in (*heading.key, *(by.name for by in heading.sort), *stacked)}


def _is_needed(heading: tree.Table, *words: str) -> bool:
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


def _from_typed_rows(builder: Builder, table: Scope, spec: TableSpec) -> _Origin:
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
        columns.append(
            _Column(word, data or Invalid(span), span.text.strip('"'), cells=() if data else cells)
        )
    return _keyed(table, spec, columns)


def _from_values(builder: Builder, table: Scope, spec: TableSpec, expression: tree.Expression) -> _Origin:
    context = replace(spec.context, owner=ids.hidden_name(table.name, "source"))
    if scaled := next(
        (column for column in spec.columns if column.unit or column.header or column.type), None
    ):
        raise refuse("`from`, `unit` and `type` are for a column that is read from a file", scaled.span)
    subject = expression
    while isinstance(subject, tree.Where):
        subject = subject.subject
    other = builder.namespace(subject, context)
    if other and (other.is_incomplete or not other.is_table):
        raise names.not_a_value(other, subject.span)

    def make() -> Formula:
        with builder.reporting(context):
            return rows_or_value(builder, expression, context)
        return Invalid(expression.span)

    source = replace(_plan_node(builder, table, context.owner, context, make), span=expression.span)
    if other is None:
        words = spec.table.key or (tree.Name(expression.span, "value"),)
        origin = _of_keys(source, "own_key", words)
        if (stack := spec.table.stack) and len(words) == 2:
            # A column with a key of two parts is a long table already.
            origin.columns[stack.value.word] = _Column(stack.value, source, stack.value.word)
        return origin
    if needed := [faults for word, faults in other.unreadable.items() if _is_needed(spec.table, word)]:
        raise CoclangError(*needed[0])
    table.other_names, table.unreadable = other.other_names, other.unreadable
    columns = {
        word: _Column(member.word, builder.reference(member, expression.span), member.header, member.label)
        for word, member in other.members.items()
    }
    return _Origin(columns, other.keys, source)


def _of_keys(source: Formula, function: str, words: Sequence[tree.Name]) -> _Origin:
    """Return an origin whose columns are the parts of the key of `source`."""
    columns = {}
    for place, word in enumerate(words, 1):
        options = {"part": Literal(source.span, Value.single(float(place)))}
        columns[word.word] = _Column(word, Apply(source.span, function, (source,), options), word.word)
    return _Origin(columns, tuple(word.word for word in words), source)


def _stacked(builder: Builder, table: Scope, spec: TableSpec, origin: _Origin, stack: tree.Stack) -> _Origin:
    """Make one row for each cell of a wide table. A table that is long already only has its columns renamed."""
    chosen = [_column(origin.columns, name) for name in stack.columns]
    chosen = chosen or _columns_to_stack(builder, table, spec, origin, stack)
    is_long = len(origin.keys) == 2 and len(chosen) == 1
    if not chosen or (len(origin.keys) == 2 and not is_long and not stack.columns):
        raise refuse(
            "it is not clear which columns to stack",
            stack.span,
            "name them, as in `stack amount by age of paid`",
        )
    if any(isinstance(column.formula, Invalid) for column in chosen):
        raise Reported
    values = [
        column.formula if origin.is_in_place else Apply(stack.span, "copy", (origin.rows, column.formula))
        for column in chosen
    ]
    stacked = values[0] if is_long else Apply(stack.span, "stack", (_headings(chosen, stack.span), *values))
    source = _plan_node(builder, table, ids.hidden_name(table.name, "stacked"), spec.context, stacked)
    words = [*(origin.columns[key].word for key in origin.keys[: 1 if is_long else None]), stack.heading]
    if spec.table.key and len(spec.table.key) != len(words):
        raise refuse(f"the stacked table has {counted(len(words), 'key column')}", spec.table.key[0].span)
    result = _of_keys(source, "key_of", spec.table.key or words)
    result.columns[stack.value.word] = _Column(stack.value, source, stack.value.word)
    return result


def _columns_to_stack(
    builder: Builder, table: Scope, spec: TableSpec, origin: _Origin, stack: tree.Stack
) -> list[_Column]:
    """Return the columns of data, or of a long table the calculated column that is plainly meant."""
    others = {word: column for word, column in origin.columns.items() if word not in origin.keys}
    data = [column for column in others.values() if column.header is not None]
    calculated = [word for word, column in others.items() if column.header is None]
    is_long = len(origin.keys) == 2
    if is_long and stack.value.word in calculated:
        return [others[stack.value.word]]
    if not data:
        return list(others.values())
    passed_over = [word for word in calculated if (len(data) == 1 if is_long else re.search(r"\d", word))]
    if passed_over and stack.span.source.is_library:
        # The caller cannot see the `stack` that makes this choice.
        found = warning(
            f"this takes the table's data, and leaves out its calculated column `{passed_over[0]}`",
            stack.span,
            "give it the one column that is meant"
            if is_long
            else "give it a table that is stacked with `of`",
            tag=f"calculated column in {ids.owner_of(table.name)}",
        )
        builder.report(CoclangError(found), spec.context)
    return data


def _headings(columns: Sequence[_Column], span: Span) -> Formula:
    """Return the number in each heading, if each has its own (`report_1`, `12`); else the columns' names."""
    split = [re.split(r"(\d+(?:\.\d+)?)", column.header or column.word.word) for column in columns]
    numbers = [float(pieces[1]) for pieces in split if len(pieces) == 3]
    # In `6 Mo` and `2 Yr` they do not count the same thing.
    units = {word[0] for pieces in split for word in re.findall(r"[a-z]+", pieces[-1].lower())[:1]}
    is_numbered = len(set(numbers)) == len(columns) and len(units & set("dwmqy")) < 2
    headings = numbers if is_numbered else [column.word.word for column in columns]
    return Apply(span, "list", tuple(Literal(span, Value.single(heading)) for heading in headings))


def _taken(table: Scope, spec: TableSpec, origin: _Origin) -> _Origin:
    """Return the rows that are present in the origin, under this table's key and in its order."""
    heading, span = spec.table, spec.table.path.span
    columns = origin.columns
    keys = tuple(_column(columns, name).word.word for name in heading.key) or origin.keys
    options: dict[str, Formula] = {}
    if heading.sort:
        options["order"] = Apply(
            span, "list", tuple(_column(columns, by.name).formula for by in heading.sort)
        )
        options["descending"] = Apply(
            span, "list", tuple(Literal(by.span, Value.single(by.descending)) for by in heading.sort)
        )
    name = Literal(span, Value.single(ids.word_of(table.name) if ids.is_hidden(table.name) else table.name))
    rows = Apply(span, "rows", (name, origin.rows, *(columns[key].formula for key in keys)), options)
    table_rows = Ref(span, table.stages[0])
    copies = {
        word: replace(column, formula=Apply(span, "copy", (table_rows, column.formula)))
        for word, column in columns.items()
    }
    return _Origin(copies, keys, rows, is_in_place=True)
