"""What was found in an edited Word file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from difflib import unified_diff
from typing import NamedTuple

from coclang.base import limits
from coclang.base.decoding import decode, encode_like
from coclang.base.diagnostics import refuse
from coclang.base.files import Disk
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.base.writing import write_whole
from coclang.output.docx.reading import NOTE_CLOSES, NOTE_OPENS


class Splice(NamedTuple):
    """New text in the place of some characters."""

    start: int
    end: int
    text: str = ""


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """Make these changes. Insertions at one place keep their order, and no character is removed twice."""
    pieces, position = [], 0
    for start, end, new in sorted(splices, key=lambda splice: (splice.start, splice.end)):
        pieces += [text[position:start], new]
        position = max(position, end)
    return "".join(pieces) + text[position:]


def readable(text: str) -> str:
    """Return a passage's text with its footnotes in brackets."""
    return text.replace(NOTE_OPENS, " [footnote: ").replace(NOTE_CLOSES, "]").strip()


@frozen
class Remark:
    """A comment, or an edit with what there is to say of it."""

    span: Span | None  # the source that it is about, if there is any
    message: str
    old: str = ""
    new: str = ""


@frozen
class Edits:
    files: Mapping[Source, str]  # the new text of each that changes
    count: int  # of the paragraphs that the patch changes, adds or removes
    left: tuple[Remark, ...]  # edits that are not in the patch
    cautions: tuple[Remark, ...]  # on edits that are
    comments: tuple[Remark, ...]

    @property
    def patch(self) -> str:
        """The changes as a unified diff."""
        return "".join(
            f"{line}\n"
            for source, text in self.files.items()
            for line in unified_diff(
                source.text.splitlines(), text.splitlines(), source.name, source.name, n=2, lineterm=""
            )
        )

    def apply(self) -> None:
        """Save each file, in its own encoding and with its own line endings."""
        contents = {}
        for source, text in self.files.items():
            assert source.path
            original = Disk().read(source.path, limits.SOURCE_BYTES + 1)
            saved, encoding, _ = decode(original, source.name)
            if saved != source.text:
                raise refuse(f"{source.name} has just changed, so nothing is applied", None, "run this again")
            try:
                contents[source.path] = encode_like(original, encoding, text)
            except UnicodeEncodeError as fault:
                message = f"{source.name} is in {encoding}, which has no “{fault.object[fault.start]}”"
                raise refuse(message, None, "save it as UTF-8, and run this again") from None
        for path, content in contents.items():
            write_whole(path, content)
