"""A workbook taken through every step: read, laid out, translated, proved, audited and written."""

from collections import defaultdict
from pathlib import PurePath

from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.limits import deep_recursion
from coclang.base.source import Source
from coclang.base.words import did_you_mean
from coclang.importing.audit import KINDS, Audit, Finding
from coclang.importing.calculation import Calculation
from coclang.importing.formulas import Untranslatable, single_cell
from coclang.importing.labels import tidy
from coclang.importing.layout import Layout
from coclang.importing.model import Model, Role, one_line
from coclang.importing.proof import Figure, Proof, agrees, compile_files
from coclang.importing.reader import read_workbook
from coclang.importing.source import FILING, SourceWriter
from coclang.importing.terms import quoted
from coclang.importing.ties import TIES, tie_files
from coclang.importing.translation import Translations
from coclang.importing.workbook import Address, Workbook
from coclang.syntax.formatting import format_source

_MOST_TRIES = 8


class NoSuchResult(CoclangError):
    """The result to keep is not a cell of the workbook."""


@frozen
class Imported:
    book: Workbook
    files: dict[str, str]  # by their paths within the new folder
    figures: dict[Address, Figure]
    untranslated: dict[Address, str]  # with the reason
    findings: list[Finding]
    translated: list[Address]  # the formulas that give a number
    agreeing: list[Address]  # those of them that have a stored result, and give it


def import_workbook(content: bytes, file: str, result: str | None = None) -> Imported:
    """Import a workbook, or only what one result depends on. Nothing is written."""
    book = read_workbook(content, file)
    with deep_recursion():
        calculation = Calculation(book)
        headline = _result(calculation, result) if result else None
        translations = Translations(Layout(calculation, headline))
        if not translations.model.blocks:
            raise refuse(f"{file} has no numbers or formulas to import")
        return _written(translations, _proved(translations), headline)


def _result(calculation: Calculation, written: str) -> Address:
    book = calculation.book
    sheet, mark, local = written.rpartition("!")
    text = written if not mark or sheet.startswith("'") else f"""'{sheet.replace("'", "''")}'!{local}"""
    try:
        cell = single_cell(calculation.parser.parse(text, Address(next(iter(book.sheets)), 0, 0)))
    except Untranslatable:
        cell = None
    is_placed = mark or len(book.sheets) == 1 or ("", written.lower()) in book.names
    if cell is None or cell not in book.cells or not is_placed:
        problem = f"{cell} is empty" if cell and is_placed else f"`{written}` is not a cell of {book.file}"
        near = did_you_mean(sheet, book.sheets) if mark and not book.sheet_named(sheet) else ""
        hint = (
            near
            or f'give a sheet and a cell, as in --only "{next(iter(book.sheets))}!D7", or the name of a cell'
        )
        raise NoSuchResult(*refuse(problem, None, hint).diagnostics)
    return cell


def _proved(translations: Translations) -> Proof:
    """Translate and compile until the filing has no errors, keeping the stored values of what cannot be worked."""
    for tries in range(1, 2 * _MOST_TRIES):
        translations.complete()
        proof = Proof(translations)
        if not proof.fix(is_last_try=tries >= _MOST_TRIES):
            break
    return proof


def _written(translations: Translations, proof: Proof, headline: Address | None) -> Imported:
    model = translations.model
    book, figures = model.calculation.book, proof.figures()
    calculated = {cell: figure for cell, figure in figures.items() if model.is_calculated(cell)}
    agreeing = {
        cell: figure
        for cell, figure in calculated.items()
        if book.value(cell) is not None and agrees(figure.value, model.stored(cell, figure.definition.kind))
    }
    differing = {cell for cell in calculated if book.value(cell) is not None and cell not in agreeing}
    findings = [_disagreement(model, cell, calculated[cell], differing) for cell in differing]
    findings += Audit(model.calculation, model.wanted).findings()
    untranslated = _untranslated(model, figures, keeps_all=headline is None)
    proof.set_general_formats()
    writer = SourceWriter(translations, _remarks(model, untranslated, findings))
    for in_files in (True, False):
        ties = tie_files(model, agreeing, in_files)
        files = {
            **writer.write(_opening(book, figures.get(headline) if headline else None, bool(ties))),
            **ties,
        }
        diagnostics = compile_files(files).diagnostics()
        if not (errors := [found for found in diagnostics if found.is_error]):
            break
    else:
        problem = refuse(f"{book.file} makes a filing that does not build, so nothing was written")
        raise CoclangError(*errors[:3], *problem.diagnostics)
    findings += _accept_warnings(files, diagnostics, figures)
    files[FILING] = format_source(Source(FILING, files[FILING]))
    findings.sort(
        key=lambda finding: (
            list(KINDS).index(finding.kind),
            finding.is_consequence,
            book.order(finding.cell),
        )
    )
    numbers = [
        cell for cell, figure in calculated.items() if figure.definition.kind in (Kind.PLAIN, Kind.DATE)
    ]
    numbers = [cell for cell in numbers if not isinstance(book.value(cell), str)]
    ordered = {cell: figures[cell] for cell in sorted(figures, key=book.order)}
    return Imported(
        book, files, ordered, untranslated, findings, numbers, [cell for cell in numbers if cell in agreeing]
    )


def _disagreement(model: Model, cell: Address, figure: Figure, differing: set[Address]) -> Finding:
    ours, stored = _shown(figure.value), _shown(model.stored(cell, figure.definition.kind))
    message = f"the formula gives {ours}, and the workbook stores {stored}"
    if is_consequence := model.calculation.reads_any(cell, differing):
        message += "; it reads a cell that differs too"
    return Finding("disagrees", cell, message, is_consequence)


def _shown(value: Scalar) -> str:
    return "no value" if value is None else f"{value:,.10g}" if type(value) is float else f'"{value}"'


def _untranslated(model: Model, figures: dict[Address, Figure], keeps_all: bool) -> dict[Address, str]:
    calculation, found = model.calculation, {}
    for address, cell in calculation.book.cells.items():
        is_key = address in figures and figures[address].definition.role is Role.KEY
        if address in calculation.untranslated and (keeps_all or address in model.wanted):
            found[address] = calculation.untranslated[address]
        elif cell.formula and keeps_all and address not in model.wanted and not is_key:
            found[address] = "it only makes a label"
    return found


def _remarks(
    model: Model, untranslated: dict[Address, str], findings: list[Finding]
) -> dict[Address, list[str]]:
    remarks: dict[Address, list[str]] = defaultdict(list)
    for cell, reason in untranslated.items():
        remarks[cell].append(f"NOT TRANSLATED, because {reason}.")
    for finding in findings:
        if finding.cell in model.lines and finding.kind != "buried_number":
            remarks[finding.cell].append(f"AUDIT: {finding.message}.")
        elif finding.kind != "buried_number":
            remarks[finding.cell].append(f"AUDIT: {KINDS[finding.kind].lower()}.")
    return remarks


def _opening(book: Workbook, headline: Figure | None, has_ties: bool) -> list[str]:
    title = quoted(tidy(PurePath(book.file).stem))
    fields = f" {{ headline = {headline.name} }}" if headline and headline.key is None else ""
    lines = [
        f"# Imported from {one_line(book.file)}. The comment after a formula names its cells.",
        f"filing {title}{fields}",
    ]
    if has_ties:
        lines += [
            "",
            "# To change figures in this file itself, delete this line, which holds them to the workbook's.",
            f'use "{TIES}"',
        ]
    return lines


def _accept_warnings(
    files: dict[str, str], warnings: list[Diagnostic], figures: dict[Address, Figure]
) -> list[Finding]:
    """Accept each warning in the filing, which is to say what the workbook says, and report it as a finding instead."""
    cells = {figure.name: cell for cell, figure in reversed(figures.items())}
    cells |= {figure.definition.block.name: cell for cell, figure in reversed(figures.items())}
    tags: dict[str, Diagnostic] = {}
    for found in warnings:
        if found.tag:
            tags.setdefault(found.tag, found)
    if tags:
        accepted = "".join(f'accept {quoted(tag)} because "The workbook has it so"\n' for tag in tags)
        files[FILING] += f"\n# The import reports each of these. Delete one to see its warning.\n{accepted}"
    return [
        Finding(
            "warning",
            cells.get(tag.split()[-1]) or next(iter(figures)),
            f"{tag}: {found.message.replace('imported/', '')}",
        )
        for tag, found in tags.items()
        if found.span is None or "ties" not in PurePath(found.span.source.name).parts
    ]
