"""Compiling the imported filing, mending what fails, and comparing its figures with the workbook's."""

from datetime import date
from pathlib import Path

from coclang.base.diagnostics import CoclangError
from coclang.base.files import Disk, Loader, real_path
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.evaluate import Compilation, compile_filing
from coclang.importing.model import Definition, Role, Table
from coclang.importing.source import FILING, SourceWriter
from coclang.importing.translation import Translations
from coclang.importing.workbook import Address
from coclang.kernel.values import Value

TOLERANCE = 1e-7  # of a figure's size, or of 1 if it is smaller; Excel's own IRR is no closer

_MOST_BROKEN_UP = 300


def compile_files(files: dict[str, str]) -> Compilation:
    """Compile a filing that is not yet on disk."""
    folder = real_path("imported")
    texts = {folder / name: text for name, text in files.items()}
    return compile_filing(Loader(folder, Disk(texts)), Path(folder, FILING))


def agrees(ours: Scalar, stored: Scalar) -> bool:
    if isinstance(ours, float) and isinstance(stored, float):
        return abs(ours - stored) <= TOLERANCE * max(abs(stored), 1)
    return ours == stored or (not ours and not stored and {ours, stored} == {None, ""})


@frozen
class Figure:
    """A cell of the workbook as the filing has it."""

    definition: Definition
    key: str | None
    value: Scalar

    @property
    def name(self) -> str:
        return f"{self.definition.block.name}.{self.definition.name}"


class Proof:
    def __init__(self, translations: Translations) -> None:
        self._translations, self._model = translations, translations.model
        self._writer = SourceWriter(translations, {})
        self._compilation = compile_files(self._writer.write([]))
        self._definitions = [
            member
            for block in self._writer.blocks
            for member in (*(block.keys if isinstance(block, Table) else ()), *block.members)
        ]
        self.values = {definition: self._value(definition) for definition in self._definitions}

    def _node(self, definition: Definition) -> str | None:
        found = self._compilation.graph.find(f"{definition.block.name}.{definition.name}")
        return found.name if found and found.name in self._compilation.graph.nodes else None

    def _value(self, definition: Definition) -> Value | None:
        name = self._node(definition)
        return (
            self._compilation.evaluation.with_faults(self._compilation.graph.reference(name), name)
            if name
            else None
        )

    def _items(self, definition: Definition) -> list[Scalar]:
        value = self.values[definition]
        if value is None:
            return []
        return value.items() if value.rows is not None else [value.item] * max(len(definition.cells), 1)

    def fix(self, is_last_try: bool) -> bool:
        """Change the model where the filing fails, and return whether anything was changed."""
        if self._type_misread_data():
            return True
        faulty = {
            found
            for found, value in self.values.items()
            if value is None or (value.visible_faults is not None and value.visible_faults.any())
        }
        failing = {cell for found in faulty for cell in self._faulty_cells(found)}
        changed = []
        for definition in self._definitions:
            if definition not in faulty or definition not in self._translations.of:
                continue
            if self.values[definition] is not None:
                changed += self._give_up_cells(definition, failing, is_last_try)
            elif is_last_try or self._fails_by_itself(definition, faulty):
                changed.append(definition)
                if (
                    isinstance(definition.block, Table)
                    and len(definition.cells) <= _MOST_BROKEN_UP
                    and not is_last_try
                ):
                    self._translations.break_up([definition])
                else:
                    self._give_up(definition.cells, self._message(definition))
        self._translations.redo(changed)
        return bool(faulty)

    def _type_misread_data(self) -> bool:
        """Type in the filing any table whose data file does not read back as it was written."""
        tables = {
            definition.block
            for definition in self._definitions
            if isinstance(definition.block, Table)
            and not definition.block.is_inline
            and (data := self._writer.data_of(definition)) is not None
            and [None if item == "" else item for item in data] != self._items(definition)
        }
        for table in tables:
            table.is_inline = True
        return bool(tables)

    def _fails_by_itself(self, definition: Definition, faulty: set[Definition]) -> bool:
        others = (self._translations.uses[definition] & faulty) - {definition}
        return all(definition in self._translations.uses.get(other, ()) for other in others)

    def _faulty_cells(self, definition: Definition) -> list[Address]:
        value = self.values[definition]
        faults = None if value is None else value.visible_faults
        if faults is None or faults.size != len(definition.cells):
            return list(filter(None, definition.cells))
        return [cell for cell, fault in zip(definition.cells, faults[0], strict=True) if cell and fault]

    def _give_up_cells(
        self, definition: Definition, failing: set[Address], takes_all: bool
    ) -> list[Definition]:
        """Keep the stored values of the cells where a fault begins."""
        reads_any = self._model.calculation.reads_any
        cells = [cell for cell in self._faulty_cells(definition) if takes_all or not reads_any(cell, failing)]
        self._give_up(cells, self._message(definition))
        return [definition] if cells else []

    def _give_up(self, cells: list[Address] | list[Address | None], message: str) -> None:
        for cell in cells:
            if cell and self._model.is_calculated(cell):
                self._model.calculation.untranslated[cell] = f"in coclang it is an error: {message}"

    def _message(self, definition: Definition) -> str:
        graph, name = self._compilation.graph, self._node(definition)
        line = graph.nodes[name].span.line if name else None
        for found in graph.diagnostics:
            if found.is_error and found.span and (line is None or found.span.line == line):
                return found.message
        try:
            self._compilation.evaluation.value(name or "")
        except CoclangError as fault:
            return fault.diagnostics[0].message
        return "it cannot be worked"

    def figures(self) -> dict[Address, Figure]:
        """Return each imported cell that holds something."""
        found: dict[Address, Figure] = {}
        model = self._model
        for definition in self._definitions:
            value, block = self.values[definition], definition.block
            keys = self.values[block.keys[0]] if isinstance(block, Table) else None
            labels = keys.rows.labels if keys and keys.rows else [None]
            for cell, key, item in zip(definition.cells, labels, self._items(definition), strict=False):
                if value and cell in model.calculation.book.cells and cell:
                    is_home = (
                        model.lines[cell] is definition
                        if cell in model.lines
                        else model.places[cell].column is definition
                    )
                    if is_home:
                        found.setdefault(cell, Figure(definition, key, item))
        return found

    def set_general_formats(self) -> None:
        """Have a cell with no format print plainly, where it would take a percent or dollar sign from its inputs."""
        for definition, value in self.values.items():
            if (
                value
                and definition.role is Role.FIGURES
                and not definition.format
                and value.kind in (Kind.PERCENT, Kind.MONEY)
            ):
                definition.format = "General"


def as_serial(value: Scalar, day_zero: date) -> float | None:
    """Return a number or a date as the number that Excel stores."""
    if isinstance(value, date):
        return float((value - day_zero).days)
    return value if isinstance(value, float) else None
