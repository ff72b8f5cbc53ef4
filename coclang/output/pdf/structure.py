"""Joining the tags of the parts into the one structure tree that a screen reader follows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pikepdf
from pikepdf import Array, Dictionary, Name

from coclang.base.escaping import blank_unprintable
from coclang.output.pdf.worker_messages import CONTENT, LINK, Tag

_HEADINGS = ("H1", "H2", "H3", "H4", "H5", "H6")


class StructureTree:
    def __init__(self, pdf: pikepdf.Pdf, pages: Sequence[pikepdf.Page]) -> None:
        self._pdf, self._pages = pdf, pages
        self._root = pdf.make_indirect(Dictionary(Type=Name.StructTreeRoot, K=Array()))
        self._document = self._element(self._root, "Document")
        self._owners: dict[int, list[pikepdf.Object]] = defaultdict(list)  # of each page's pieces of content
        self._link_owners: list[pikepdf.Object] = []
        self._notes: dict[str, pikepdf.Object] = {}

    def add(self, tags: Sequence[Tag], start: int, links: Mapping[int, pikepdf.Object]) -> None:
        """Add a part that begins at page `start`. `links` has its annotations, by their place in its list."""
        elements = {-1: self._document}
        headings: list[str] = []  # those that are open, so that no level is skipped
        for position, tag in enumerate(tags):
            parent, page = elements[tag.parent], self._pages[start + tag.page].obj
            if tag.role == CONTENT:
                is_here = tags[tag.parent].page == tag.page
                parent.K.append(
                    tag.number if is_here else Dictionary(Type=Name.MCR, Pg=page, MCID=tag.number)
                )
                self._owners[start + tag.page].append(parent)
            elif tag.role == LINK:
                if tag.number in links:
                    self._link(parent, page, links[tag.number], tag.text)
            else:
                role = tag.role
                if role in _HEADINGS:
                    headings = [*(higher for higher in headings if higher < role), role]
                    role = _HEADINGS[len(headings) - 1]
                elements[position] = self._element(parent, role)
                self._describe(elements[position], tag, page)

    def finish(self) -> None:
        owners: list[object] = []
        for number, page in enumerate(self._pages):
            page.obj.StructParents, page.obj.Tabs = number, Name.S
            owners += [number, self._pdf.make_indirect(Array(self._owners[number]))]
        for number, owner in enumerate(self._link_owners, len(self._pages)):
            owners += [number, owner]
        self._root.ParentTree = self._pdf.make_indirect(Dictionary(Nums=owners))
        self._root.ParentTreeNextKey = len(self._pages) + len(self._link_owners)
        if self._notes:
            self._root.IDTree = Dictionary(Names=[piece for pair in self._notes.items() for piece in pair])
        self._pdf.Root.StructTreeRoot, self._pdf.Root.MarkInfo = self._root, Dictionary(Marked=True)

    def _element(self, parent: pikepdf.Object, role: str) -> pikepdf.Object:
        element = self._pdf.make_indirect(Dictionary(S=Name(f"/{role}"), P=parent, K=Array()))
        parent.K.append(element)
        return element

    def _describe(self, element: pikepdf.Object, tag: Tag, page: pikepdf.Object) -> None:
        element.Pg = page
        if tag.text:
            element.Alt = blank_unprintable(tag.text)
        if tag.role == "TH":
            element.A = Dictionary(O=Name.Table, ColSpan=tag.number, Scope=Name.Column)
        elif tag.role == "TD" and tag.number > 1:
            element.A = Dictionary(O=Name.Table, ColSpan=tag.number)
        elif tag.role == "Note":
            name = f"note{len(self._notes):06}"  # which sorts as it counts
            element.ID, self._notes[name] = name, element

    def _link(self, owner: pikepdf.Object, page: pikepdf.Object, link: pikepdf.Object, text: str) -> None:
        link.StructParent, link.Contents = len(self._pages) + len(self._link_owners), text or "Link"
        owner.K.append(Dictionary(Type=Name.OBJR, Obj=link, Pg=page))
        self._link_owners.append(owner)
