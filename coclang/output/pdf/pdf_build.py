"""One run of the PDF: which parts must be laid out, which are in the cache, and what to warn of."""

from __future__ import annotations

import re
from collections.abc import Sequence
from concurrent.futures import Future, as_completed
from dataclasses import dataclass
from math import inf

from coclang.base import limits
from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.document import model as m
from coclang.document.front_matter import CONTENTS
from coclang.document.templates import FOLDER
from coclang.layout.cache import key_of
from coclang.output.html.pages import Composer, Section
from coclang.output.html.style_sheet import style_sheet
from coclang.output.pdf.merge import Gathering
from coclang.output.pdf.pool import JobError, Pool
from coclang.output.pdf.worker_messages import Extract, Job, LaidOutPart, Style, Typeset
from coclang.output.writer import WriteRequest

# A firm's style or an outside PDF may be made to run for ever. It gets ten times what an honest one takes.
SECONDS = 10.0
_SECONDS_A_LETTER = 3e-4
_MISSING_LETTER = re.compile(r'\.notdef glyph .*: (".*" \(U\+\w+\))')


@dataclass(frozen=True)
class _Order:
    key: str
    result: Future[bytes]
    is_cached: bool


class PdfBuild:
    def __init__(self, request: WriteRequest, pool: Pool) -> None:
        self._request, self._cache, self._pool = request, request.cache, pool
        self._composer = Composer(request, alone=True)
        house, css = request.house, style_sheet(request.house)
        key = key_of(css, *(piece for asset in house.assets.items() for piece in asset))
        self._style = Style(key, css, house.assets, house.is_ours and not house.logo)

    def gather(self) -> list[Gathering]:
        parts, progress = self._request.parts, self._request.progress
        progress(0, len(parts))
        cover = self._typeset("the cover", self._composer.cover()) if self._request.has_cover else None
        outside = {
            part.id: self._order(Extract(part.file_name, part.content, 6 * SECONDS), part.content)
            for part in parts
            if isinstance(part, m.Attachment)
        }
        orders: dict[str, _Order] = {}
        attached: dict[str, LaidOutPart] = {}
        # What takes long to compose comes last, when the processes already have work.
        for part in sorted(parts, key=lambda part: (part.id in outside, _has_charts(part), -_cells(part))):
            if isinstance(part, m.Attachment):
                attached[part.id] = self._collect(outside[part.id])
                section = self._composer.frames(part, [wide > tall for wide, tall in attached[part.id].sizes])
            else:
                _check_size(part)
                section = self._composer.part(part)
            find_lines = isinstance(part, m.Testimony) and part.line_numbers != "none"
            orders[part.id] = self._typeset(part.name, section, find_lines)
        proofs: dict[str, LaidOutPart] = {}
        ids = {order.result: id for id, order in orders.items()}
        for result in as_completed(ids):
            proofs[ids[result]] = self._collect(orders[ids[result]])
            progress(len(proofs), len(parts))
        body = [Gathering(part.name, proofs[part.id], part, attached.get(part.id)) for part in parts]
        for one in body:
            if one.attached and len(one.attached.sizes) != len(one.proof.sizes):
                raise refuse(f"{FOLDER}/ changes the number of pages that frame {one.title}")
        front = [Gathering("Cover", self._collect(cover))] if cover else []
        if self._request.has_contents:
            front.append(self._contents(body, sum(len(one.proof.sizes) for one in front)))
        self._cache.trim()
        return front + body

    def _contents(self, body: Sequence[Gathering], pages_before: int) -> Gathering:
        """Its own length moves the pages that it lists, so it is set until that is known."""
        length = 1
        for _ in range(4):
            first_pages, page = {}, pages_before + length + 1
            for part, one in zip(self._request.parts, body, strict=True):
                first_pages[part.id] = page
                page += len(one.proof.sizes)
            proof = self._collect(self._typeset("the contents", self._composer.contents(first_pages)))
            if len(proof.sizes) == length:
                return Gathering(CONTENTS, proof)
            length = len(proof.sizes)
        raise refuse("the contents cannot be laid out: its length changes with its own page numbers")

    def _typeset(self, name: str, section: Section, find_lines: bool = False) -> _Order:
        html = self._composer.file(section.html, section.rules)
        seconds = inf if self._style.is_ours else SECONDS + _SECONDS_A_LETTER * len(html)
        return self._order(Typeset(name, html, find_lines, seconds), self._style.key, html, str(find_lines))

    def _order(self, job: Job, *identity: str | bytes) -> _Order:
        key = key_of("proof", *identity)
        if cached := self._cache.get(key):
            result: Future[bytes] = Future()
            result.set_result(cached)
            return _Order(key, result, True)
        return _Order(key, self._pool.submit(self._style, job), False)

    def _collect(self, order: _Order) -> LaidOutPart:
        try:
            packed = order.result.result()
        except JobError as problem:
            if isinstance(problem.job, Extract):
                raise refuse(f"{problem.job.name} cannot be attached: {problem}") from None
            hint = "" if self._style.is_ours else f"see if it builds without {FOLDER}/"
            raise refuse(f"{problem.job.name} cannot be laid out: {problem}", None, hint) from None
        if not order.is_cached:
            self._cache.put(order.key, packed)
        return LaidOutPart.from_bytes(packed)


def _has_charts(part: m.Part) -> bool:
    return any(isinstance(block, m.Chart) for block in m.walk(part.blocks))


def _cells(part: m.Part) -> int:
    tables = (block for block in m.walk(part.blocks) if isinstance(block, m.Table))
    return sum(len(table.rows) * len(table.columns) for table in tables)


def _check_size(part: m.Part) -> None:
    if _cells(part) > limits.PART_CELLS:
        raise refuse(
            f"{part.name} has {_cells(part):,} cells, and one part of a PDF may have {limits.PART_CELLS:,}",
            None,
            "show fewer rows, spread them over several exhibits, or build a workbook (.xlsx)",
        )


def warnings_of(gatherings: Sequence[Gathering]) -> tuple[Diagnostic, ...]:
    found: dict[str, Diagnostic] = {}
    for one in gatherings:
        for message in one.proof.messages:
            if letter := _MISSING_LETTER.match(message):
                text = f"no font has {letter[1]}, so it prints as a box and the file is not PDF/A"
                hint = f"put a TrueType font that has it in {FOLDER}/fallback.ttf"
                found.setdefault(text, warning(text, None, hint, context=f"in {one.title}"))
            else:
                found.setdefault(message, warning(f"part of the house style was ignored: {message}"))
        if one.attached and not one.attached.is_archival and isinstance(one.part, m.Attachment):
            text = f"{one.part.file_name} may break PDF/A, so the file does not claim to be PDF/A"
            hints = [*(f"the validator says: {finding}" for finding in one.attached.messages)]
            hints.append("save it again as PDF/A, which Word and Acrobat can do")
            found[text] = warning(text, None, *hints, context=f"in {one.title}")
    return tuple(found.values())
