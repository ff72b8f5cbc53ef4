"""The ways to render a document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.words import did_you_mean, join
from coclang.document import model as m
from coclang.document.templates import Templates
from coclang.layout.cache import Cache
from coclang.layout.house_style import House

if TYPE_CHECKING:
    from coclang.output.pdf.pool import Pool

Progress = Callable[[int, int], None]  # told how many parts are done, and how many there are


@dataclass(frozen=True)
class Rendered:
    content: bytes
    warnings: tuple[Diagnostic, ...] = ()


def select(document: m.Document, only: Collection[str] | None) -> list[m.Part]:
    """The parts that `only` names by id, or failing that by label, witness or title. All, if it is None."""
    for id, count in Counter(part.id for part in document.parts).items():
        if count > 1:
            raise refuse(f'more than one part is called "{id}"')
    if not document.parts or (only is not None and not only):
        raise refuse("there is nothing to print")
    if only is None:
        return list(document.parts)
    chosen: set[str] = set()
    for name in [only] if isinstance(only, str) else only:
        for field in ("id", "label", "witness", "title"):
            if ids := {
                part.id for part in document.parts if getattr(part, field, "").casefold() == name.casefold()
            }:
                chosen |= ids
                break
        else:
            known = [part.id for part in document.parts]
            hint = did_you_mean(name, known) or "there are " + join([f'"{id}"' for id in known], most=12)
            raise refuse(f'there is no exhibit or testimony "{name}"', None, hint if known else "")
    return [part for part in document.parts if part.id in chosen]


def render_html(
    document: m.Document,
    templates: Templates | None = None,
    *,
    only: Collection[str] | None = None,
    use_cache: bool = True,
) -> bytes:
    """One file that needs no other."""
    from coclang.output.html.pages import Composer

    composer = Composer(document, House(templates or Templates()), Cache(use_cache), alone=False)
    return composer.whole(select(document, only), with_front=only is None).encode()


class Renderer:
    """Writes PDFs, and keeps its typesetting processes ready from one to the next until it is closed."""

    def __init__(self, processes: int | None = None) -> None:
        self._processes = processes
        self._pool: Pool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def warm(self, processes: int | None = None) -> None:
        """Starts so many processes, or all, to load while the caller does something else."""
        with self._working() as pool:
            pool.start(processes)

    def close(self) -> None:
        if self._pool:
            pool, self._pool = self._pool, None
            pool.close()

    def pdf(
        self,
        document: m.Document,
        templates: Templates | None = None,
        *,
        only: Collection[str] | None = None,
        use_cache: bool = True,
        progress: Progress | None = None,
    ) -> Rendered:
        """The whole document, or the parts in `only` with no cover or contents."""
        from coclang.output.pdf.merge import merge
        from coclang.output.pdf.pdf_build import PdfBuild, warnings_of

        house, cache, parts = House(templates or Templates()), Cache(use_cache), select(document, only)
        is_whole = only is None
        with self._working() as pool:
            gatherings = PdfBuild(document, house, cache, pool).gather(parts, progress, with_front=is_whole)
        title = document.title if is_whole or len(parts) > 1 else gatherings[0].title
        content = merge(document, title, gatherings, house, folios=is_whole and document.contents)
        cache.trim()
        return Rendered(content, tuple(warnings_of(gatherings)))

    def split(
        self,
        document: m.Document,
        templates: Templates | None = None,
        *,
        only: Collection[str] | None = None,
        use_cache: bool = True,
        progress: Progress | None = None,
    ) -> dict[str, Rendered]:
        """A PDF for each part, by id: the same as `pdf` gives for that part alone."""
        from coclang.output.pdf.merge import merge
        from coclang.output.pdf.pdf_build import PdfBuild, warnings_of

        house, cache, parts = House(templates or Templates()), Cache(use_cache), select(document, only)
        with self._working() as pool:
            gatherings = PdfBuild(document, house, cache, pool).gather(parts, progress, with_front=False)
        cache.trim()
        return {
            part.id: Rendered(
                merge(document, one.title, [one], house, folios=False), tuple(warnings_of([one]))
            )
            for part, one in zip(parts, gatherings, strict=True)
        }

    @contextmanager
    def _working(self) -> Iterator[Pool]:
        from coclang.output.pdf.pool import Pool

        if self._pool and not self._pool.is_sound:
            self.close()
        self._pool = self._pool or Pool(self._processes)
        try:
            yield self._pool
        except BaseException:
            self.close()  # the jobs that are left would hold up the next build
            raise
