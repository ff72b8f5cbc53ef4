"""Bytes to text, for filings and data alike."""

import codecs
import re
from pathlib import PurePath

from coclang.base.diagnostics import Diagnostic, refuse, warning

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_WESTERN = "Windows-1252"
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "cp932", "cp936", "cp949", "cp950"]
# Python has codecs that rewrite escapes, and so could hide text from a reviewer.
_CHARACTER_SETS = "utf-(8|16|32)|ascii|cp|iso8859|mac|koi8|gb|big5|euc|shift_jis"
# Quotes, dashes and the like have the same bytes in all of Windows' European code pages.
_DEPENDS_ON_CODE_PAGE = "[^\x00-\x7f\xa0‘’“”–—…•†‡‰™§©®°±·«»€£]"
_SAVE_AS_UTF8 = "save the file as UTF-8"


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str, list[Diagnostic]]:
    """Return the text with newlines as `\\n`, the encoding that it was read in, and any warnings."""
    if encoding is not None:
        _check_known(encoding, name)
    marked = next((label for mark, label in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_unicode(content)
    used = known or _WESTERN
    text = _tidy(_text(content, name, used))
    if "\0" in text:
        raise refuse(f"{name} is not a text file: line {_line(text, text.index(chr(0)))} holds a zero byte")
    if not known:
        return text, used, _code_page_warnings(content, text, name)
    if not marked and encoding and not text.isascii() and _is_misnamed_utf8(content, encoding):
        message = f"{name} is read as {encoding}, but it appears to be UTF-8"
        return text, used, [warning(message, None, "remove the `encoding` setting", tag=_tag(name))]
    return text, used, []


def encode_like(original: bytes, encoding: str, text: str) -> bytes:
    """Encode text with the byte-order mark and line ending of a file that `decode` read in `encoding`."""
    mark = next((mark for mark, _ in _MARKS if original.startswith(mark)), b"")
    if mark and mark != codecs.BOM_UTF8:
        encoding += "LE" if mark.startswith(codecs.BOM_UTF16_LE) else "BE"
    return mark + text.replace("\n", line_ending(original.decode(encoding))).encode(encoding)


def with_newlines(text: str) -> str:
    """Replace every kind of line ending with `\\n`."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def line_ending(text: str) -> str:
    """Return the characters that end the first line."""
    first = re.search("\r\r?\n|[\r\n]", text)
    return first[0][-2:] if first else "\n"


def _check_known(encoding: str, name: str) -> None:
    try:
        is_known = re.match(_CHARACTER_SETS, codecs.lookup(encoding).name) is not None
    except (LookupError, ValueError):
        is_known = False
    if not is_known:
        raise refuse(
            f'cannot read {name} as "{encoding}", which is not a known encoding',
            None,
            'the usual ones are "utf-8", "utf-16", "cp1252" (Western Europe) and "cp1250" (Central Europe)',
        )


def _unmarked_unicode(content: bytes) -> str | None:
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) // 4:
        return "UTF-16LE" if odd > even else "UTF-16BE"
    if _is_utf8(content):
        return "UTF-8"
    # UTF-8 with a few stray bytes is damaged; reading it in a code page would garble the rest.
    salvaged = content.decode(errors="replace")
    strays = salvaged.count("\ufffd")
    sound = len(salvaged) - len(salvaged.encode("ascii", "ignore")) - strays
    return "UTF-8" if sound >= strays else None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_misnamed_utf8(content: bytes, encoding: str) -> bool:
    return not codecs.lookup(encoding).name.startswith("utf") and _is_utf8(content)


def _text(content: bytes, name: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as problem:
        start = getattr(problem, "start", 0)
        before = _tidy(content[:start].decode(encoding, "replace"))
        raise refuse(
            f"{name} is not {encoding} text: line {_line(before, len(before))} "
            f"holds the byte 0x{content[start]:02X}, which has no meaning there",
            None,
            _remedy(content, name),
        ) from None


def _tidy(text: str) -> str:
    """Remove a byte-order mark and DOS's end-of-file mark, and leave one kind of newline."""
    return with_newlines(text.lstrip("\ufeff").removesuffix("\x1a"))


def _code_page_warnings(content: bytes, text: str, name: str) -> list[Diagnostic]:
    doubt = re.search(_DEPENDS_ON_CODE_PAGE, text)
    if not doubt:
        return []
    before = re.split(r'[\s,;"]', text[max(0, doubt.start() - 20) : doubt.start()])[-1]
    after = re.split(r'[\s,;"]', text[doubt.start() : doubt.start() + 20])[0]
    message = (
        f"{name} does not say which code page it is in; "
        f'read as {_WESTERN}, line {_line(text, doubt.start())} has "{before}{after}"'
    )
    return [warning(message, None, _remedy(content, name), tag=_tag(name))]


def _remedy(content: bytes, name: str) -> str:
    if name.lower().endswith(".coc"):
        return _SAVE_AS_UTF8
    from charset_normalizer import from_bytes

    # A guess may change with the library's version, so it goes in the hint and never into a figure.
    guesses = from_bytes(content[: 2**18], cp_isolation=_CODE_PAGES)
    best = guesses.best()
    western = any("cp1252" in guess.could_be_from_charset for guess in guesses)
    likely = "cp1252" if western or best is None else best.encoding
    return f'{_SAVE_AS_UTF8}, or name its code page in the table statement, such as `encoding "{likely}"`'


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _tag(name: str) -> str:
    return f"encoding of {PurePath(name).name}"
