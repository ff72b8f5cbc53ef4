"""The smallest pieces of WordprocessingML. Every string of a filing is escaped on its way through here.

The XML is written as text, since python-docx takes time in the square of a table's size to address its cells.
Word refuses a file whose elements are out of the schema's order, so keep the order that the callers have.
"""

from __future__ import annotations

from coclang.base.escaping import escape

_SCHEMAS = "http://schemas.openxmlformats.org"
_NAMESPACES = {
    "w": f"{_SCHEMAS}/wordprocessingml/2006/main",
    "r": f"{_SCHEMAS}/officeDocument/2006/relationships",
    "m": f"{_SCHEMAS}/officeDocument/2006/math",
    "wp": f"{_SCHEMAS}/drawingml/2006/wordprocessingDrawing",
    "a": f"{_SCHEMAS}/drawingml/2006/main",
    "pic": f"{_SCHEMAS}/drawingml/2006/picture",
}

TAB = "<w:r><w:tab/></w:r>"
THIN, THICK = 4, 6  # rules, in eighths of a point


def w(element: str, /, *children: str, **attributes: object) -> str:
    """An element of Word's own namespace. Its children are markup, and its attributes are text."""
    named = "".join(f' w:{name}="{escape(str(value))}"' for name, value in attributes.items())
    content = "".join(children)
    return f"<w:{element}{named}>{content}</w:{element}>" if content else f"<w:{element}{named}/>"


def file(root: str, *children: str) -> bytes:
    namespaces = "".join(f' xmlns:{prefix}="{name}"' for prefix, name in _NAMESPACES.items())
    declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    return f"{declaration}<w:{root}{namespaces}>{''.join(children)}</w:{root}>".encode()


def twips(points: float) -> int:
    return round(20 * points)


def rule(side: str, weight: int = THIN, space: int = 0) -> str:
    return w(side, val="single", sz=weight, space=space, color="auto")


def run(text: str, properties: str = "") -> str:
    if not text:
        return ""
    words = escape(text).replace("\t", " ").replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    return f'<w:r>{properties}<w:t xml:space="preserve">{words}</w:t></w:r>'


def field_mark(kind: str) -> str:
    return w("r", w("fldChar", fldCharType=kind))


def field_opening(instruction: str) -> str:
    code = f'<w:r><w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText></w:r>'
    return field_mark("begin") + code


def field(instruction: str, shown: str) -> str:
    """Write a field, which prints `shown` until it is next updated."""
    return field_opening(instruction) + field_mark("separate") + run(shown) + field_mark("end")
