"""One version of a filing, as its PDF prints it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.evaluate import Compilation
from coclang.graph.ids import is_hidden
from coclang.graph.model import FILING
from coclang.layout.page_map import PageMap
from coclang.publishing import Publication
from coclang.wording.text import PageOf


@frozen
class Edition:
    publication: Publication
    document: m.Document  # with the pages that its citations give, as words
    pages: PageMap

    @classmethod
    def of(cls, publication: Publication) -> Edition:
        """Lay a filing out. Raises `CoclangError` if it does not build."""
        document, pages = publication.document, publication.page_map()
        parts = (
            _with_pages(part, cited) if (cited := pages.citations.get(part.id)) else part
            for part in document.parts
        )
        return cls(publication, replace(document, parts=tuple(parts)), pages)

    @property
    def has_secrets(self) -> bool:
        return bool(self.publication.compilation.secrets)

    def part_name(self, id: str) -> str:
        """Return what a reader calls a part: "Exhibit RB-7", or a title."""
        named = (part.label or part.title for part in self.document.parts if part.id == id)
        return next(named, id.removeprefix(":").capitalize())


def editions_of(old: Compilation, new: Compilation, is_public: bool) -> tuple[Edition, Edition]:
    """Lay out the same version of both filings."""
    kept = (name for name in new.secrets.nodes - old.secrets.nodes if name in old.graph.nodes)
    if is_public and (names := sorted(name for name in kept if not is_hidden(name))):
        raise newly_secret(f"`{names[0]}`")
    filed, revised = Edition.of(Publication(old, is_public)), Edition.of(Publication(new, is_public))
    if not any(side.graph.find(f"{FILING}.title") for side in (old, new)):
        # Each is named for its file, and to keep a copy under another name is no correction.
        title = revised.document.title
        header = tuple(title if line == filed.document.title else line for line in filed.document.header)
        filed = replace(filed, document=replace(filed.document, title=title, header=header))
    return filed, revised


def newly_secret(what: str) -> CoclangError:
    message = f"{what} is confidential now but was public as filed, so public errata would disclose it"
    return refuse(
        message, None, "mark it confidential in a copy of the filing as filed, and name that as OLD"
    )


def marked(document: m.Document, old: Edition, new: Edition) -> m.Document:
    """Put the version's legend on every page, if either filing has secrets."""
    return new.publication.marked_throughout(document) if old.has_secrets or new.has_secrets else document


def _with_pages(part: m.Part, cited: Mapping[PageOf, str]) -> m.Part:
    def in_words(page: object) -> str | None:
        if not isinstance(page, PageOf):
            return None
        return page.pattern.format(cited[page]) if cited.get(page) else ""

    worded: m.Part = m.rewritten(part, in_words)
    return worded
