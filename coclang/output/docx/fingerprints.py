"""A short hash of each passage of a Word file, by which `coclang edits` tells an edit from a later change of source.

They are kept as custom properties, which word processors carry along. Hashes are kept, and not the passages,
so that words which were struck do not linger in a file that is then served.
"""

from __future__ import annotations

import hashlib
from base64 import urlsafe_b64encode
from collections.abc import Sequence
from xml.etree.ElementTree import fromstring

from coclang.base.diagnostics import refuse
from coclang.output.docx.reading import WordPassage, opened

PROPERTIES = "docProps/custom.xml"

_NAME = "coclang passages "
_SIZE = 6
_IN_A_PROPERTY = 42  # Word keeps 255 letters of one
_SCHEMAS = "http://schemas.openxmlformats.org/officeDocument/2006"
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"


def fingerprint(passage: WordPassage) -> str:
    digest = hashlib.sha256(f"{passage.kind}\n{passage.text}\n".encode() + passage.lettering).digest()
    return urlsafe_b64encode(digest).decode()[:_SIZE]


def properties_file(passages: Sequence[WordPassage]) -> bytes:
    starts = range(0, len(passages), _IN_A_PROPERTY)
    values = ("".join(map(fingerprint, passages[start : start + _IN_A_PROPERTY])) for start in starts)
    properties = "".join(
        f'<property fmtid="{_USER_DEFINED}" pid="{number + 1}" name="{_NAME}{number} of {len(starts)}">'
        f"<vt:lpwstr>{value}</vt:lpwstr></property>"
        for number, value in enumerate(values, 1)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<Properties xmlns="{_SCHEMAS}/custom-properties" xmlns:vt="{_SCHEMAS}/docPropsVTypes">'
        f"{properties}</Properties>"
    ).encode()


def read_fingerprints(content: bytes, name: str) -> list[str]:
    """Return the fingerprints of the passages that a file had when it was built."""
    with opened(content, name) as archive:
        archive.getinfo("word/document.xml")
        properties = fromstring(archive.read(PROPERTIES)) if PROPERTIES in archive.namelist() else ()
    values = {one.get("name", ""): "".join(one.itertext()).strip() for one in properties}
    count = sum(key.startswith(_NAME) for key in values)
    held = [values.get(f"{_NAME}{number} of {count}", "") for number in range(1, count + 1)]
    if not held or not all(held):
        hint = "edit a file made by `coclang build -o FILE.docx`, and do not remove its document properties"
        raise refuse(
            f"{name} was not written by coclang, or has lost the record of what it first said", None, hint
        )
    joined = "".join(held)
    return [joined[start : start + _SIZE] for start in range(0, len(joined), _SIZE)]
