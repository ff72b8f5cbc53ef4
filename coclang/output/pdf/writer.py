"""The writer of PDFs. It loads its libraries only after it has started its typesetting processes."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace

from coclang.output.pdf.pool import Pool
from coclang.output.writer import Rendered, Writer, WriteRequest


class PdfWriter(Writer):
    def __init__(self, processes: int | None = None) -> None:
        self._processes = processes
        self._pool: Pool | None = None
        self._early: dict[str, Future[bytes]] = {}  # the jobs of `start_on`, by their keys

    def __exit__(self, *_: object) -> None:
        self._close()

    def warm(self, processes: int | None = None) -> None:
        with self._working() as pool:
            pool.start(processes)

    def start_on(self, request: WriteRequest) -> bool:
        from coclang.output.pdf.pdf_build import PdfBuild

        if not request.house.is_default:  # a firm's templates may read the other parts
            return False
        with self._working() as pool:
            return pool.has_work_for_all or PdfBuild(request, pool, self._early).start_early()

    def write(self, request: WriteRequest) -> Rendered:
        return self._files(request, apart=False)[0]

    def split(self, request: WriteRequest) -> dict[str, Rendered]:
        """Lay out all the parts at once, which keeps every process busy, and merge each by itself."""
        ids = [part.id for part in request.parts]
        return dict(zip(ids, self._files(replace(request, only=ids), apart=True), strict=True))

    def _files(self, request: WriteRequest, *, apart: bool) -> list[Rendered]:
        from coclang.output.pdf.merge import merge
        from coclang.output.pdf.pdf_build import PdfBuild, page_map_of, warnings_of

        with self._working() as pool:
            early, self._early = self._early, {}
            sections = PdfBuild(request, pool, early).lay_out()
        files = [(one.title, [one]) for one in sections] if apart else [(request.title, sections)]
        return [
            Rendered(merge(request, title, held), warnings_of(held), page_map_of(held))
            for title, held in files
        ]

    def _close(self) -> None:
        self._early = {}
        if self._pool:
            pool, self._pool = self._pool, None
            pool.close()

    @contextmanager
    def _working(self) -> Iterator[Pool]:
        if self._pool and not self._pool.is_sound:
            self._close()
        self._pool = self._pool or Pool(self._processes)
        try:
            yield self._pool
        except BaseException:
            self._close()  # the jobs that are left would hold up the next build
            raise
