"""One run of the PDF: which parts must be laid out, which are in the cache, and what to warn of."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from itertools import accumulate
from math import inf

from coclang.base import limits
from coclang.base.diagnostics import Diagnostic, refuse, warning
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.front_matter import CONTENTS
from coclang.document.templates import FOLDER
from coclang.graph.model import closure
from coclang.layout.cache import key_of
from coclang.layout.page_map import PageMap
from coclang.output.html.pages import HtmlSection, SectionWriter
from coclang.output.html.style_sheet import style_sheet
from coclang.output.html.traces import Region, Trace
from coclang.output.pdf.mapping import citations_in, pages_cited, printed_lines
from coclang.output.pdf.merge import PdfSection
from coclang.output.pdf.pool import JobError, Pool
from coclang.output.pdf.worker_messages import ExtractJob, Job, LaidOutPart, PageStyle, TypesetJob
from coclang.output.writer import WriteRequest
from coclang.wording.text import PageOf

# A firm's style or an outside PDF may be made to run forever. It gets ten times what an honest one takes.
SECONDS = 10.0
_SECONDS_A_LETTER = 3e-4
_MOST_ROUNDS = 4  # of laying out pages whose own numbers may move them
_MISSING_LETTER = re.compile(r'\.notdef glyph .*: (".*" \(U\+\w+\))')


@frozen
class _PendingJob:
    key: str
    result: Future[bytes]
    is_cached: bool


@frozen
class _BegunPart:
    job: _PendingJob
    traces: Sequence[Trace]
    attached: LaidOutPart | None
    cited: Mapping[PageOf, str]


class PdfBuild:
    def __init__(self, request: WriteRequest, pool: Pool, jobs: dict[str, Future[bytes]]) -> None:
        """`jobs` holds those that the pool has been given, by their keys."""
        self._jobs = jobs
        self._request, self._cache, self._pool = request, request.cache, pool
        self._html = SectionWriter(request, alone=True)
        house, css = request.house, style_sheet(request.house)
        key = key_of(css, *(piece for asset in house.assets.items() for piece in asset))
        self._style = PageStyle(key, css, house.assets, house.is_default and not house.logo)
        self._parts = {part.id: part for part in request.document.parts}
        self._citations = {id: set(citations_in(part)) for id, part in self._parts.items()}
        self._cells = {id: _cells(part) for id, part in self._parts.items()}
        # The parts that cite pages, and those that they cite, come one after the other.
        cited = {citation.part for citations in self._citations.values() for citation in citations}
        self._awaited = cited | {id for id, citations in self._citations.items() if citations}
        self._begun: dict[str, _BegunPart] = {}
        self._sections: dict[str, PdfSection] = {}

    def lay_out(self) -> list[PdfSection]:
        parts, progress = self._request.parts, self._request.progress
        progress(0, len(parts))
        cover = self._typeset("the cover", self._html.cover()) if self._request.has_cover else None
        in_turn = sorted(parts, key=self._turn)
        self._begin_all(in_turn)
        for done, part in enumerate(in_turn, 1):
            self._section(part.id)
            progress(done, len(parts))
        body = [self._section(part.id) for part in parts]
        for section in body:
            if section.attached and len(section.attached.sizes) != len(section.laid_out.sizes):
                raise refuse(f"{FOLDER}/ changes the number of pages that frame {section.title}")
        front = [_front("Cover", ":cover", self._collect(cover))] if cover else []
        if self._request.has_contents:
            front.append(self._contents(body, sum(len(section.laid_out.sizes) for section in front)))
        self._cache.trim()
        return front + body

    def start_early(self) -> bool:
        """Send a part on the guess that all its links will lead somewhere. Returns whether the next is wanted.

        If the guess is wrong, the finished part has other HTML, and so another job.
        """
        (part,) = self._request.document.parts
        is_ready = isinstance(part, m.Exhibit) and not self._citations[part.id] and not _has_charts(part)
        if not is_ready or _cells(part) > limits.PART_CELLS:
            return True
        html = SectionWriter(self._request, alone=True, links_everywhere=True).part(part)
        return not self._typeset(part.name, html).is_cached

    def _begin_all(self, in_turn: Sequence[m.Part]) -> None:
        """Send each part as soon as the exhibits whose pages it cites are laid out."""
        waiting = list(in_turn)
        while waiting:
            busy = {id: one.job.result for id, one in self._begun.items() if not one.job.result.done()}
            ready = (part for part in waiting if self._exhibits_cited_by(part.id).isdisjoint(busy))
            if part := next(ready, None):
                self._begin(part)
                waiting = [other for other in waiting if other is not part]
            else:
                wait(busy.values(), return_when=FIRST_COMPLETED)

    def _turn(self, part: m.Part) -> tuple[bool, bool, bool, int]:
        """What takes long to compose, or waits for other parts, comes when the processes already have work."""
        return (
            bool(self._citations[part.id]),
            isinstance(part, m.Attachment),
            _has_charts(part),
            -self._cells[part.id],
        )

    def _begin(self, part: m.Part) -> _BegunPart:
        """Send a part to be laid out, once."""
        if part.id not in self._begun:
            attached, cited = None, {}
            if isinstance(part, m.Attachment):
                job = ExtractJob(part.file_name, part.content, 6 * SECONDS)
                attached = self._collect(self._submit(job, part.content))
                source = self._html.frames(part, [wide > tall for wide, tall in attached.sizes])
            else:
                _check_size(part)
                cited = self._pages_cited_by(part)
                source = self._html.part(part, cited)
            self._begun[part.id] = _BegunPart(
                self._typeset(part.name, source, part.id in self._awaited), source.traces, attached, cited
            )
        return self._begun[part.id]

    def _section(self, id: str) -> PdfSection:
        """Wait for a part to be laid out."""
        if id not in self._sections:
            part = self._parts[id]
            begun = self._begin(part)
            laid_out = self._collect(begun.job)
            lines = tuple(printed_lines(id, laid_out, part, begun.traces))
            changed = _changed_lines(laid_out, begun.traces)
            self._sections[id] = PdfSection(
                id, part.name, laid_out, lines, part, begun.attached, begun.cited, changed
            )
        return self._sections[id]

    def _pages_cited_by(self, part: m.Part) -> dict[PageOf, str]:
        """Lay out the exhibits whose pages a part cites, even any that this file leaves out, and give the pages."""
        reached = closure([part.id], self._exhibits_cited_by)
        circle = sorted(id for id in reached if part.id in closure([id], self._exhibits_cited_by))
        others = sorted({other for id in circle for other in self._exhibits_cited_by(id)} - {*circle})
        for id in others:
            self._begin(self._parts[id])
        maps = {id: PageMap(self._section(id).lines) for id in others}
        if len(circle) > 1:
            maps |= self._settled(circle, maps)
        return self._pages_in(maps, part.id)

    def _exhibits_cited_by(self, id: str) -> set[str]:
        cited = {citation.part for citation in self._citations[id]} & self._parts.keys()
        return {other for other in cited if self._cells[other] <= limits.PART_CELLS}

    def _pages_in(self, maps: Mapping[str, PageMap], citing: str) -> dict[PageOf, str]:
        citations = (citation for citation in self._citations[citing] if citation.part in maps)
        return {citation: pages_cited(maps[citation.part], citation.target) for citation in citations}

    def _settled(self, circle: Sequence[str], others: Mapping[str, PageMap]) -> dict[str, PageMap]:
        """Lay out parts that cite each other until the pages that they give stop moving, and return their maps.

        If the pages never do, there are no maps, and the citations go without pages.
        """
        maps: dict[str, PageMap] = {}
        for _ in range(_MOST_ROUNDS):
            cited = {id: self._pages_in({**others, **maps}, id) for id in circle}
            sources = {id: self._html.part(self._parts[id], cited[id]) for id in circle}
            jobs = {id: self._typeset(self._parts[id].name, sources[id]) for id in circle}
            for id, job in jobs.items():
                lines = printed_lines(id, self._collect(job), self._parts[id], sources[id].traces)
                maps[id] = PageMap(tuple(lines))
            if all(self._pages_in({**others, **maps}, id) == cited[id] for id in circle):
                return maps
        return {}

    def _contents(self, body: Sequence[PdfSection], pages_before: int) -> PdfSection:
        """Lay out the contents, again and again until its length, which moves the pages that it lists, is known."""
        length = 1
        for _ in range(_MOST_ROUNDS):
            first_pages, page = {}, pages_before + length + 1
            for part, section in zip(self._request.parts, body, strict=True):
                first_pages[part.id] = page
                page += len(section.laid_out.sizes)
            laid_out = self._collect(self._typeset("the contents", self._html.contents(first_pages)))
            if len(laid_out.sizes) == length:
                return _front(CONTENTS, ":contents", laid_out)
            length = len(laid_out.sizes)
        raise refuse("the contents cannot be laid out: its length changes with its own page numbers")

    def _typeset(self, name: str, source: HtmlSection, is_awaited: bool = False) -> _PendingJob:
        is_tagged = self._request.document.accessible
        html = self._html.file(source.html, source.rules)
        seconds = inf if self._style.is_default else SECONDS + _SECONDS_A_LETTER * len(html)
        job = TypesetJob(name, html, is_tagged, seconds)
        return self._submit(job, self._style.key, html, str(is_tagged), is_awaited=is_awaited)

    def _submit(self, job: Job, *identity: str | bytes, is_awaited: bool = False) -> _PendingJob:
        key = key_of("part", *identity)
        if cached := self._cache.get(key):
            result: Future[bytes] = Future()
            result.set_result(cached)
            return _PendingJob(key, result, True)
        if key not in self._jobs:
            self._jobs[key] = self._pool.submit(self._style, job, is_awaited)
        return _PendingJob(key, self._jobs[key], False)

    def _collect(self, pending: _PendingJob) -> LaidOutPart:
        try:
            packed = pending.result.result()
        except JobError as problem:
            if isinstance(problem.job, ExtractJob):
                raise refuse(f"{problem.job.name} cannot be attached: {problem}") from None
            hint = "" if self._style.is_default else f"see if it builds without {FOLDER}/"
            raise refuse(f"{problem.job.name} cannot be laid out: {problem}", None, hint) from None
        if not pending.is_cached:
            self._cache.put(pending.key, packed)
        return LaidOutPart.from_bytes(packed)


def _front(title: str, id: str, laid_out: LaidOutPart) -> PdfSection:
    return PdfSection(id, title, laid_out, tuple(printed_lines(id, laid_out)))


def _changed_lines(laid_out: LaidOutPart, traces: Sequence[Trace]) -> tuple[tuple[int, float], ...]:
    """Return the page, from 0, and the baseline of each line that has inserted or deleted text."""
    changes = {place for place, trace in enumerate(traces) if trace == Region("change", "")}
    lines = ((page, line) for page, held in enumerate(laid_out.lines) for line in held)
    return tuple((page, line.baseline) for page, line in lines if changes.intersection(line.traces))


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


def page_map_of(sections: Sequence[PdfSection]) -> PageMap:
    starts = accumulate((len(section.laid_out.sizes) for section in sections), initial=0)
    placed = list(zip(sections, starts, strict=False))
    return PageMap(
        tuple(
            replace(line, pdf_page=start + line.page) for section, start in placed for line in section.lines
        ),
        {section.id: range(start + 1, start + 1 + len(section.laid_out.sizes)) for section, start in placed},
        {section.id: section.cited for section in sections},
    )


def warnings_of(sections: Sequence[PdfSection]) -> tuple[Diagnostic, ...]:
    found: dict[str, Diagnostic] = {}
    for section in sections:
        for message in section.laid_out.messages:
            if letter := _MISSING_LETTER.match(message):
                text = f"no font has {letter[1]}, so it prints as a box and the file is not PDF/A"
                hint = f"put a TrueType font that has it in {FOLDER}/fallback.ttf"
                found.setdefault(text, warning(text, None, hint, context=f"in {section.title}"))
            else:
                found.setdefault(message, warning(f"part of the house style was ignored: {message}"))
        if section.attached and not section.attached.is_archival and isinstance(section.part, m.Attachment):
            text = f"{section.part.file_name} may break PDF/A, so the file does not claim to be PDF/A"
            hints = [*(f"the validator says: {finding}" for finding in section.attached.messages)]
            hints.append("save it again as PDF/A, which Word and Acrobat can do")
            found[text] = warning(text, None, *hints, context=f"in {section.title}")
        if section.laid_out.tags and isinstance(section.part, m.Attachment):
            text = (
                f"{section.part.file_name} is attached without tags, so the file does not claim to be PDF/UA"
            )
            found[text] = warning(text, None, "file it separately", context=f"in {section.title}")
    return tuple(found.values())
