"""What an import found, as text and as data."""

from typing import Any

from openpyxl.formula.translate import Translator

from coclang.base.collecting import gathered
from coclang.base.words import join
from coclang.importing.audit import KINDS
from coclang.importing.importer import Imported
from coclang.importing.model import one_line
from coclang.importing.workbook import Address

REPORT = "report.txt"


def report_data(imported: Imported, filing: str) -> dict[str, Any]:
    return {
        "filing": filing,
        "cells": {
            str(cell): {"name": figure.name, **({} if figure.key is None else {"key": figure.key})}
            for cell, figure in imported.figures.items()
        },
        "untranslated": [
            {"cell": str(cell), "reason": reason} for cell, reason in imported.untranslated.items()
        ],
        "findings": [
            {"kind": finding.kind, "cell": str(finding.cell), "message": finding.message}
            for finding in imported.findings
        ],
    }


def report_text(imported: Imported, most: int | None = None) -> str:
    """Return the report. With `most`, each list is cut to that many items, and formulas are left out."""
    lines = _tally(imported)
    reasons = gathered((reason, cell) for cell, reason in imported.untranslated.items())
    if reasons:
        lines += ["", f"Not translated, so the stored value is kept ({len(imported.untranslated):,})"]
        items = [
            f"  {join(list(map(str, cells)), most=most and 3)}: {reason}" for reason, cells in reasons.items()
        ]
        lines += _cut(items, most and 2 * most)
    for kind, heading in KINDS.items():
        findings = [finding for finding in imported.findings if finding.kind == kind]
        items = [f"  {finding.cell}: {finding.message}" for finding in findings]
        if most is None:
            items = [
                line
                for item, finding in zip(items, findings, strict=True)
                for line in (item, *_formula(imported, finding.cell))
            ]
        lines += ["", f"{heading} ({len(findings):,})", *_cut(items, most)] if findings else []
    return "".join(f"{one_line(line)}\n" for line in lines)


def _tally(imported: Imported) -> list[str]:
    cells = imported.book.cells
    kept = [
        cell
        for cell in imported.untranslated
        if cells[cell].formula
        and (type(cells[cell].value) is float or (cells[cell].value is None and cell in imported.figures))
    ]
    translated = len(imported.translated)
    lines = [f"Formulas that give a number: {translated + len(kept):,}", f"Translated: {translated:,}"]
    unstored = sum(cells[cell].value is None for cell in imported.translated)
    if unstored < translated:
        lines.append(f"Agreeing with the stored result: {len(imported.agreeing):,}")
    if unstored:
        lines.append(f"Not proved, since the workbook stores no result: {unstored:,}")
    return lines


def _cut(items: list[str], most: int | None) -> list[str]:
    return (
        items if most is None or len(items) <= most else [*items[:most], f"  and {len(items) - most:,} more"]
    )


def _formula(imported: Imported, cell: Address) -> list[str]:
    formula = imported.book.cells[cell].formula
    if formula is None:
        return []
    text = f"={formula.text}"
    if formula.origin != cell and not formula.is_array:
        text = Translator(text, formula.origin.local).translate_formula(cell.local)
    return [f"      {text}"]
