"""The workbook's stored results as ties, in files apart from the model."""

import math
from collections import defaultdict
from collections.abc import Mapping

from coclang.base.kinds import Kind, Scalar
from coclang.importing.model import Definition, Model, Role, Table
from coclang.importing.names import STORED
from coclang.importing.proof import Figure, as_serial
from coclang.importing.source import indented
from coclang.importing.table_data import DataColumn, as_csv, belongs_inline, typed_rows
from coclang.importing.terms import spelled
from coclang.importing.workbook import Address

TIES = "ties/ties.coc"

_CLOSEST = 1e-9
_OPENING = """\
# The results that the workbook stores. Each formula of the filing must give the same, so a slip in either shows.
# They stop applying under --set and in a filing that extends this one."""


def tie_files(model: Model, agreeing: Mapping[Address, Figure], in_files: bool) -> dict[str, str]:
    """Return the files that tie each calculated figure to its stored result. There are none if it stores none."""
    day_zero = model.calculation.book.day_zero
    pairs: dict[Definition, dict[Address, tuple[float, float]]] = defaultdict(dict)
    for cell, figure in agreeing.items():
        ours, stored = as_serial(figure.value, day_zero), model.calculation.book.value(cell)
        if ours is not None and type(stored) is float and figure.definition.role is Role.FIGURES:
            pairs[figure.definition][cell] = ours, stored
    ties = []
    tables: dict[Table, list[DataColumn]] = defaultdict(list)
    for definition, found in pairs.items():
        block = definition.block
        name = f"{block.name}.{definition.name}"
        subject = f"{name} - {day_zero}" if definition.kind is Kind.DATE else name
        margin = spelled(_margin(list(found.values())))
        if not isinstance(block, Table):
            ((cell, (_, stored)),) = found.items()
            ties.append(f"tie {subject} to {spelled(stored)} within {margin}  # {cell.local}")
            continue
        values: list[Scalar] = [found[cell][1] if cell in found else None for cell in definition.cells]
        tables[block].append(DataColumn(definition.name, values))
        published = f"{STORED}.{name}"
        if None in values:
            subject, published = (f"on_rows({side}, {published})" for side in (subject, published))
        ties.append(f"tie {subject} to {published} within {margin}")
    if not ties:
        return {}
    opening = [_OPENING, *([f'use "{STORED}.coc" as {STORED}'] if tables else [])]
    if any(" on_rows(" in tie for tie in ties):
        opening.append("\n## A column on the rows that have a stored result.")
        opening.append("method on_rows(values, results) = values where not is_missing(results)")
    return {TIES: "\n".join([*opening, "", *ties, ""]), **_stored_tables(tables, in_files)}


def _margin(pairs: list[tuple[float, float]]) -> float:
    """Return the power of ten that covers the last digits, in which two programs may differ."""
    needed = max(max(2 * abs(ours - stored), _CLOSEST * max(abs(stored), 1)) for ours, stored in pairs)
    return float(f"1e{math.ceil(math.log10(needed))}")


def _stored_tables(tables: Mapping[Table, list[DataColumn]], in_files: bool) -> dict[str, str]:
    files, lines = {}, ["# The results that the workbook stores for the columns that are calculated."]
    for table, results in tables.items():
        keys = [DataColumn(key.name, key.values) for key in table.keys]
        clause = f"key {', '.join(key.header for key in keys)}"
        if in_files and not table.is_inline and not belongs_inline([*keys, *results]):
            files[f"ties/{table.name}.csv"] = as_csv([*keys, *results])
            stated = "".join(f" {{ column {key.header} type text }}" for key in keys if key.could_be_misread)
            lines += ["", f'table {table.name} from "{table.name}.csv" {clause}{stated}']
        else:
            lines += ["", f"table {table.name} {clause} {{", *indented(typed_rows([*keys, *results])), "}"]
    return {f"ties/{STORED}.coc": "\n".join([*lines, ""]), **files} if tables else {}
