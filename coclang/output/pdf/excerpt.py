"""Some pages of a finished PDF, as a file of their own."""

from collections.abc import Collection
from io import BytesIO

import pikepdf


def excerpt(content: bytes, pages: Collection[int]) -> bytes:
    """Keep these pages, counted from 1. Links and bookmarks go, since they would keep the others in the file."""
    with pikepdf.open(BytesIO(content)) as pdf:
        for number in reversed(range(len(pdf.pages))):
            if number + 1 not in pages:
                del pdf.pages[number]
            elif "/Annots" in pdf.pages[number]:
                del pdf.pages[number].obj["/Annots"]
        del pdf.Root["/Outlines"], pdf.Root["/PageMode"]
        pdf.remove_unreferenced_resources()
        saved = BytesIO()
        pdf.save(saved, deterministic_id=True, fix_metadata_version=False)
    return saved.getvalue()
