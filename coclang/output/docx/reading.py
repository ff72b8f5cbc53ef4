"""What a Word file says, as it would with every tracked change accepted. The file is not trusted."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import field, replace
from io import BytesIO
from typing import Literal
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse
from zipfile import BadZipFile, ZipFile

from coclang.base import limits
from coclang.base.diagnostics import refuse
from coclang.base.frozen import frozen
from coclang.document.front_matter import CONTINUED

Kind = Literal["q", "heading", "subheading", "text", "table", "margins"]
Letters = list[tuple[str, int]]  # each with its lettering

NOTE_OPENS, NOTE_CLOSES = "\ue010", "\ue011"  # around a footnote, which stands where its mark does
ITALIC, BOLD, OTHER = 1, 2, 4

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("question", "report question"), "q"),
    **dict.fromkeys(("testimony heading", "heading 2"), "heading"),
    **dict.fromkeys(("testimony subheading", "heading 3"), "subheading"),
    **dict.fromkeys(("testimony third heading", "heading 4"), "subheading"),
}
_LETTERING = {"i": ITALIC, "b": BOLD, "strike": OTHER, "dstrike": OTHER, "u": OTHER, "highlight": OTHER}
_STYLES = {"emphasis": ITALIC, "strong": BOLD}
_SIGNS = {"tab": "\t", "br": " ", "cr": " ", "noBreakHyphen": "-", "sym": "\ufffd"}
_RESERVED = re.compile("[\ue000-\ue011]")
_TYPED_MARK = re.compile(r"([QA])[.:]\s+")
_POINTER = "table pointer"  # the style of a line whose page number a word processor may change
_MARGINS = re.compile(r"word/(header|footer)\d*\.xml")


@frozen
class WordPassage:
    """A paragraph, a whole table with a line for each row, or all the headers and footers."""

    kind: Kind
    text: str
    lettering: bytes = b""  # of each character
    style: str = field(default="", compare=False)  # its name, in lower case
    comments: tuple[str, ...] = field(default=(), compare=False)  # their ids


@frozen
class WordComment:
    author: str
    text: str


@contextmanager
def opened(content: bytes, name: str) -> Iterator[ZipFile]:
    """Open a Word file, and report any damage that is met while it is open."""
    try:
        with ZipFile(BytesIO(content)) as archive:
            yield archive
    except (BadZipFile, ParseError, LookupError, ValueError, EOFError, RuntimeError, OSError, zlib.error):
        hint = "in Word, remove any password and save it again as a Word Document (.docx)"
        raise refuse(f"{name} is damaged, or is not a Word (.docx) file", None, hint) from None


def check_limits(content: bytes, name: str) -> None:
    """Refuse at once a file that would take too long, or too much memory, to read."""
    with opened(content, name) as archive:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise refuse(f"{name} is larger than the limit of {limits.UNPACKED_BYTES // 2**20} MB unpacked")
        tags = 0
        for member in (one for one in archive.infolist() if one.filename.endswith(".xml")):
            part = archive.read(member).replace(b"\0", b"")
            if b"<!ENTITY" in part:
                raise refuse(f"{name} defines XML entities, which no Word file does")
            tags += part.count(b"<") - part.count(b"</")
        if tags > limits.WORD_ELEMENTS:
            raise refuse(f"{name} has more XML elements than the limit of {limits.WORD_ELEMENTS:,}")


def read_passages(content: bytes, name: str, most_letters: float = float("inf")) -> list[WordPassage]:
    with opened(content, name) as archive:
        return _Reader(archive, name, most_letters).passages()


def read_comments(content: bytes, name: str) -> dict[str, WordComment]:
    with opened(content, name) as archive:
        return {
            one.get(f"{_W}id", ""): WordComment(
                one.get(f"{_W}author", ""),
                " ".join("".join(text.text or "" for text in line.iter(f"{_W}t")) for line in one),
            )
            for one in _part(archive, "word/comments.xml")
        }


def _part(archive: ZipFile, name: str) -> Element:
    return fromstring(archive.read(name)) if name in archive.namelist() else Element("none")


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _value(element: Element | None) -> str:
    return "" if element is None else element.get(f"{_W}val", "")


def _is_removed(properties: Element | None) -> bool:
    return properties is not None and any(_name(one) in ("del", "moveFrom") for one in properties)


def _tidied(letters: Letters) -> Letters:
    """Leave one space between words, and none at either end of the text or of a footnote."""
    kept: Letters = []
    for letter, lettering in letters:
        if letter == NOTE_CLOSES and kept and kept[-1][0] == " ":
            kept.pop()
        if not letter.isspace():
            kept.append((letter, lettering))
        elif kept and kept[-1][0] not in (" ", NOTE_OPENS):
            kept.append((" ", 0))
    return kept[:-1] if kept and kept[-1][0] == " " else kept


def _text(letters: Letters) -> str:
    return "".join(letter for letter, _ in letters)


class _Reader:
    def __init__(self, archive: ZipFile, name: str, most_letters: float) -> None:
        self._archive, self._name, self._room = archive, name, most_letters
        self._styles = {
            style.get(f"{_W}styleId", ""): _value(style.find(f"{_W}name"))
            .lower()
            .replace("contents ", "toc ")
            for style in _part(archive, "word/styles.xml")
        }
        self._notes = {
            (f"{kind}Reference", note.get(f"{_W}id")): note
            for kind in ("footnote", "endnote")
            for note in _part(archive, f"word/{kind}s.xml")
        }
        self._skips_pages = False  # their numbers, in the margins
        self._fields: list[str] = []  # the instructions of those that are open
        self._comments: list[str] = []  # met since the last passage

    def passages(self) -> list[WordPassage]:
        found = list(self._blocks(self._body()))
        if found:
            found[-1] = replace(found[-1], comments=(*found[-1].comments, *self._comments))
        self._skips_pages = True
        edges = (_part(self._archive, name) for name in self._archive.namelist() if _MARGINS.fullmatch(name))
        lines = {self._words(line) for edge in edges for line in edge.iter(f"{_W}p")}
        # LibreOffice drops the running title of an exhibit that has only one page.
        lines -= {"", *(f"{one.text} {CONTINUED}" for one in found)}
        return [*found, WordPassage("margins", "\n".join(sorted(lines)))]

    def _body(self) -> Element:
        """Parse the document. Each row of a table is cut down to its words at once, to save memory."""
        with self._archive.open("word/document.xml") as part:
            for _, element in iterparse(part):
                if element.tag == f"{_W}tr":
                    cells = " | ".join(filter(None, map(self._words, element)))
                    is_removed = _is_removed(element.find(f"{_W}trPr"))
                    element.clear()
                    element.attrib = {
                        "words": "" if is_removed else cells,
                        "comments": " ".join(self._comments),
                    }
                    self._comments = []
        return element

    def _blocks(self, parent: Element) -> Iterator[WordPassage]:
        held: Letters = []  # of paragraphs whose ends are deleted, and which so run on
        style = ""
        for element in parent:
            if _name(element) == "p":
                if not _tidied(held):
                    style = self._styles.get(_value(element.find(f"{_W}pPr/{_W}pStyle")), "")
                held += self._letters(element)
                if not _is_removed(element.find(f"{_W}pPr/{_W}rPr")):
                    yield from self._paragraph(held, style)
                    held = []
                continue
            if _name(element) in ("tbl", "sdt", "sectPr"):
                yield from self._paragraph(held, style)
                held = []
            if _name(element) != "tbl":
                yield from self._blocks(element)
            elif rows := self._rows(element):
                yield self._passage("table", "\n".join(rows), b"", "")
        yield from self._paragraph(held, style)

    def _rows(self, table: Element) -> list[str]:
        rows = list(table.iter(f"{_W}tr"))
        self._comments += [id for row in rows for id in row.get("comments", "").split()]
        return [words for row in rows if (words := row.get("words"))]

    def _paragraph(self, letters: Letters, style: str) -> Iterator[WordPassage]:
        kind = _KINDS.get(style, "text")
        if kind in ("heading", "subheading") and (number := re.match(r"[A-Z\d][\w.]*\t", _text(letters))):
            letters = letters[number.end() :]
        letters = _tidied(letters)
        if mark := _TYPED_MARK.match(_text(letters)):
            if mark[1] == "Q" and kind in ("q", "text"):
                kind, letters = "q", letters[mark.end() :]
            elif kind in ("q", "text") and not style.startswith("toc"):
                kind, letters = "text", letters[mark.end() :]
        # Questions and headings are bold as a whole.
        lettering = bytes(flags if kind == "text" else flags & ~BOLD for _, flags in letters)
        if style.startswith("toc"):
            # A word processor may write a table of contents again, with other pages.
            letters, lettering = letters[: len(_text(letters).rstrip("0123456789 "))], b""
        if letters and style != _POINTER:
            yield self._passage(kind, _text(letters), lettering, style)

    def _passage(self, kind: Kind, text: str, lettering: bytes, style: str) -> WordPassage:
        comments, self._comments = tuple(self._comments), []
        return WordPassage(kind, text, lettering, style, comments)

    def _words(self, element: Element) -> str:
        return _text(_tidied(list(self._letters(element))))

    def _letters(self, parent: Element, lettering: int = 0) -> Iterator[tuple[str, int]]:
        is_mark = False  # the text that follows is a footnote's number
        for element in parent:
            match name := _name(element):
                case "pPr" | "rPr" | "Fallback":
                    continue
                case "del" | "moveFrom":
                    self._comments += [
                        one.get(f"{_W}id", "") for one in element.iter(f"{_W}commentReference")
                    ]
                case "commentReference":
                    self._comments.append(element.get(f"{_W}id", ""))
                case "fldChar" | "instrText" if self._skips_pages:
                    self._follow_field(element)
                case "fldSimple" if self._skips_pages and "PAGE" in element.get(f"{_W}instr", ""):
                    continue
                case "footnoteReference" | "endnoteReference":
                    is_mark = element.get(f"{_W}customMarkFollows") in ("1", "true")
                    yield from self._note(self._notes.pop((name, element.get(f"{_W}id")), None), is_mark)
                case "t" if not is_mark and not any("PAGE" in field for field in self._fields[-1:]):
                    yield from ((letter, lettering) for letter in self._spent(element.text or ""))
                case "oMath":
                    # Word processors differ in how they store an equation's signs and brackets.
                    letters = (letter for one in element.iterfind(".//{*}t") for letter in one.text or "")
                    yield from ((letter, 0) for letter in self._spent("".join(filter(str.isalnum, letters))))
                case "r" if element.find(f"{_W}rPr/{_W}shd") is not None:
                    # A confidential figure is shaded, and padded to the width of its box.
                    boxed = list(self._letters(element, self._lettering(element.find(f"{_W}rPr"))))
                    yield from boxed[: len(_text(boxed).rstrip("\N{NO-BREAK SPACE}"))]
                case "r":
                    yield from self._letters(element, self._lettering(element.find(f"{_W}rPr")))
                case "drawing" | "pict" | "object":
                    yield from ((letter, 0) for letter in "[picture]")
                    yield from self._letters(element)
                case "tbl":
                    yield from ((letter, 0) for letter in " ".join(self._rows(element)))
                case _ if name in _SIGNS:
                    yield _SIGNS[name], 0
                case _:
                    yield from self._letters(element, lettering)
                    yield from [(" ", 0)] if name == "p" else ()

    def _spent(self, text: str) -> str:
        self._room -= len(text)
        if self._room < 0:
            raise refuse(f"{self._name} has more letters than the limit of {limits.DOCUMENT_LETTERS:,}")
        return _RESERVED.sub("", text)

    def _follow_field(self, element: Element) -> None:
        kind = element.get(f"{_W}fldCharType")
        if kind == "begin":
            self._fields.append("")
        elif kind == "end" and self._fields:
            self._fields.pop()
        elif self._fields and not self._fields[-1].strip():
            self._fields[-1] = (element.text or "")[:12]

    def _note(self, note: Element | None, has_typed_mark: bool) -> Iterator[tuple[str, int]]:
        letters = [] if note is None else _tidied(list(self._letters(note)))
        while has_typed_mark and letters and letters[0][0].isdigit():
            del letters[0]
        yield from [(NOTE_OPENS, 0), *letters, (NOTE_CLOSES, 0)] if letters else ()

    def _lettering(self, properties: Element | None) -> int:
        flags = 0
        for one in () if properties is None else properties:
            if _name(one) == "rStyle":
                flags |= _STYLES.get(self._styles.get(_value(one), ""), 0)
            elif _value(one) not in ("0", "false", "none"):
                flags |= _LETTERING.get(_name(one), 0)
            elif _name(one) in ("i", "b"):
                flags &= ~_LETTERING[_name(one)]
        return flags
