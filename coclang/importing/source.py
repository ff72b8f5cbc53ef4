"""The imported filing as source and data files."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files

from coclang.base.formats import decimals_needed, format_showing
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import join
from coclang.importing.filling import Method
from coclang.importing.formats import literal_kind
from coclang.importing.labels import tidy
from coclang.importing.model import Block, Definition, Role, Table, one_line
from coclang.importing.names import name_all, name_of, unused
from coclang.importing.table_data import DataColumn, as_csv, belongs_inline, typed_rows, widened
from coclang.importing.terms import (
    Apply,
    Hole,
    Literal,
    Name,
    Printer,
    Term,
    parts_of,
    quoted,
    spelled,
    walk,
    with_parts,
)
from coclang.importing.translation import Translations
from coclang.importing.workbook import Address, Range

FILING = "filing.coc"

_WIDTH = 110
_MOST_CELLS_NAMED = 6


@cache
def _excel_methods() -> dict[str, str]:
    text = files("coclang.importing").joinpath("excel.coc").read_text(encoding="utf-8")
    return {
        found[1]: method.strip()
        for method in text.split("\n\n")
        if (found := re.search(r"^method (\w+)", method, re.M))
    }


def indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


class SourceWriter:
    """Writes the filing as it now stands. `remarks` are comments to put by the cells that they are about."""

    def __init__(self, translations: Translations, remarks: Mapping[Address, list[str]]) -> None:
        self._translations, self._model, self._remarks = translations, translations.model, remarks
        self._book = self._model.calculation.book
        self.files: dict[str, str] = {}
        used = {definition for found in translations.uses.values() for definition in found}
        for block in self._model.blocks:
            block.members = [
                member for member in block.members if member.role is Role.FIGURES or member in used
            ]
            for member in block.members:
                member.typed = member.typed if member.typed in used else None
            if not isinstance(block, Table):
                block.members.sort(key=lambda line: line.cells[0] or ())
        self.blocks = sorted(
            (block for block in self._model.blocks if block.members or self._is_key_needed(block, used)),
            key=lambda block: self._book.order(block.area.first),
        )
        methods = [method for translation in translations.of.values() for method in translation.methods]
        name_all(self.blocks, methods, _excel_methods())

    def _is_key_needed(self, block: Block, used: set[Definition]) -> bool:
        places = self._model.places
        return isinstance(block, Table) and any(
            key in used
            or any(
                cell and self._book.cells[cell].formula and places[cell].column is key for cell in key.cells
            )
            for key in block.keys
        )

    def write(self, opening: Sequence[str]) -> dict[str, str]:
        lines, sheet = list(opening), None
        for block in self.blocks:
            if block.area.sheet != sheet:
                sheet = block.area.sheet
                lines += ["", f"# ---- Sheet: {one_line(sheet)} ".ljust(_WIDTH - 10, "-")]
            for member in block.members:
                for method in self._translations.of[member].methods if member.role is Role.FIGURES else ():
                    lines += ["", *self._method(method)]
            lines += ["", *(self._table(block) if isinstance(block, Table) else self._schedule(block))]
        if borrowed := self._borrowed():
            lines += [
                "",
                "# ---- Excel's functions ".ljust(_WIDTH - 10, "-"),
                *(f"\n{method}" for method in borrowed),
            ]
        return {FILING: "\n".join(lines) + "\n", **self.files}

    def _borrowed(self) -> list[str]:
        """Return the methods of `excel.coc` that the filing calls, with those that they call."""
        known = _excel_methods()
        translations = self._translations.of.values()
        terms = [
            term for found in translations for term in (found.term, *(m.body for m in found.methods)) if term
        ]
        wanted = {part.name for term in terms for part in walk(term) if isinstance(part, Apply)}
        for name in reversed(known):  # each comes after those that it calls
            if name in wanted:
                wanted.update(re.findall(r"(\w+)\(", known[name]))
        return [text for name, text in known.items() if name in wanted]

    def _heading(self, keyword: str, block: Block, clauses: str = "") -> str:
        start = f"{keyword} {block.name} {quoted(block.label)}{clauses}"
        where = tidy(f"{self._book.file}, {block.area}")
        return (
            f"{start} source {quoted(where)}"
            if len(start + where) < _WIDTH - 12
            else f"{start}\n  source {quoted(where)}"
        )

    def _schedule(self, block: Block) -> list[str]:
        lines = [line for member in block.members for line in self._formula(member)]
        return [f"{self._heading('schedule', block)} {{", *indented(lines), "}"]

    def _formula(self, definition: Definition) -> list[str]:
        translation = self._translations.of[definition]
        assert translation.term
        term = self._with_method_names(translation.term, translation.methods)
        pattern = None if self._shows_itself(term, definition.format) else definition.format
        start = f"{definition.name} {quoted(definition.label)}" if definition.label else definition.name
        lines = Printer(definition.block).lines(start, term, f"as {quoted(pattern)}" if pattern else "")
        cells = [cell for cell in definition.cells if cell in self._book.cells]
        lines[-1] += f"  # {Range.around(*filter(None, cells)).local}" if cells else ""
        return [*self._comments(definition), *lines]

    @staticmethod
    def _shows_itself(term: Term, pattern: str | None) -> bool:
        """Whether a typed number prints in a format without being told to."""
        if not isinstance(term, Literal) or not isinstance(term.value, float):
            return False
        kind = literal_kind(pattern)
        return pattern == format_showing(kind, decimals_needed(term.value))

    def _comments(self, definition: Definition) -> Iterator[str]:
        """Yield what a reader must know of a definition's cells: which are not translated, and what the audit found."""
        cells: dict[str, list[str]] = defaultdict(list)
        for cell in dict.fromkeys(filter(None, definition.cells)):
            if self._model.lines.get(cell, definition) is definition:
                for remark in self._remarks.get(cell, ()):
                    cells[remark].append(cell.local)
        for remark, named in cells.items():
            yield f"# {join(named, most=_MOST_CELLS_NAMED)}: {one_line(remark)}"

    def _with_method_names(self, term: Term, methods: Sequence[Method]) -> Term:
        if not isinstance(term, Apply):
            return term
        found = with_parts(term, [self._with_method_names(part, methods) for part in parts_of(term)])
        word, _, number = term.name.partition(" ")
        return Apply(methods[int(number)].name, found.arguments) if word == "method" and number else found

    def _method(self, method: Method) -> list[str]:
        blocks = {part.definition.block for part in walk(method.body) if isinstance(part, Name)}
        taken = {
            name for block in blocks for name in (block.name, *(member.name for member in block.members))
        }
        names = []
        for parameter in method.parameters:
            column = next(part.definition.name for part in walk(parameter) if isinstance(part, Name))
            names.append(unused(f"this_{column.lstrip('_')}", taken))

        def with_names(term: Term) -> Term:
            if isinstance(term, Hole):
                return Literal(names[term.number])
            return (
                with_parts(term, list(map(with_names, parts_of(term)))) if isinstance(term, Apply) else term
            )

        body = self._with_method_names(with_names(method.body), self._translations.of[method.user].methods)
        label = f" {quoted(method.user.label)}" if method.user.label else ""
        start = f"method {method.name}({', '.join(f'{name}: number' for name in names)}){label}"
        return Printer(None).lines(start, body)

    def data_of(self, column: Definition) -> list[Scalar] | None:
        """Return the values of a column that is data, or None if it has a formula."""
        if column.role is not Role.FIGURES:
            return column.values
        if self._translations.of[column].term:
            return None
        return [self._model.stored(cell, column.kind) for cell in column.cells]

    def _table(self, table: Table) -> list[str]:
        data = {
            column: DataColumn(
                column.name, values, literal_kind(column.format) if column.kind is Kind.PLAIN else column.kind
            )
            for column in (*table.keys, *table.members)
            if (values := self.data_of(column)) is not None
        }
        origin, rows = self._origin(table, data)
        lines = list(rows)
        for column in (*table.keys, *table.members):
            if column in data:
                lines += [
                    *self._comments(column),
                    *self._column_statement(column, data[column], is_in_file='from "' in origin),
                ]
            else:
                lines += self._formula(column)
        heading = self._heading("table", table, origin)
        return [f"{heading} {{", *indented(lines), "}"] if lines else [heading]

    def _origin(self, table: Table, data: dict[Definition, DataColumn]) -> tuple[str, list[str]]:
        """Return the clauses that say where a table's rows come from, and the rows if they are typed."""
        key = f" key {', '.join(key.name for key in table.keys)}"
        columns = list(data.values())
        if len(columns) == len(table.keys):
            lists = [_listed(list(dict.fromkeys(column.values))) for column in columns]
            if sum(map(len, lists)) <= _WIDTH or table.is_grid:
                return (
                    f" from {f'combinations({lists[0]}, {lists[1]})' if table.is_grid else lists[0]}{key}",
                    [],
                )
        if table.is_grid:
            key += f" stack {columns[-1].header} by {table.keys[1].name}"
            columns = widened(table, columns[-1])
        if table.is_inline or belongs_inline(columns):
            return key, typed_rows(columns)
        self.files[f"data/{table.name}.csv"] = as_csv(columns)
        return f' from "data/{table.name}.csv"{key}', []

    def _column_statement(self, column: Definition, data: DataColumn, is_in_file: bool) -> list[str]:
        words = ["column", column.name]
        if column.label and (
            column.label != column.name.replace("_", " ").capitalize() or not name_of(column.label)
        ):
            words.append(quoted(column.label))
        if is_in_file and data.could_be_misread:
            words.append("type text")
        if column.format and column.kind is not Kind.TEXT:
            words.append(f"as {quoted(column.format)}")
        return [" ".join(words)] if words[2:] else []


def _listed(keys: list[Scalar]) -> str:
    first = keys[0]
    if isinstance(first, float) and first >= 0 and keys == [first + step for step in range(len(keys))]:
        return f"{spelled(first)}..{spelled(keys[-1])}"
    return f"[{', '.join(map(spelled, keys))}]"
