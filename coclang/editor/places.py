"""Files and spans as the protocol has them: URIs, and positions counted in the editor's own units."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path
from pygls.workspace import PositionCodec

from coclang.base.files import real_path
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span


def path_of(uri: str) -> Path | None:
    """Return the path of a URI, or None for a document that is not a file."""
    written = to_fs_path(uri)
    return real_path(written) if written else None


def as_compiled(text: str) -> str:
    """Make every line ending a line feed, so that the compiler's lines are the editor's."""
    return re.sub("\r\n?", "\n", text)


@frozen
class Places:
    codec: PositionCodec
    opened: Mapping[Path, str]  # the editor's own URI for each open file

    def offset(self, source: Source, position: types.Position) -> int:
        """Turn a position into an offset. A position past the end of its line means the end."""
        if position.line > source.text.count("\n"):
            return len(source.text)
        line, column, units = source.line(position.line + 1), 0, 0
        while column < len(line) and units < position.character:
            units += self.codec.client_num_units(line[column])
            column += 1
        return source.offset(position.line + 1) + column

    def position(self, source: Source, offset: int) -> types.Position:
        line, column = source.position(offset)
        return types.Position(
            line - 1, self.codec.client_num_units(source.text[offset - column + 1 : offset])
        )

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.source, span.start), self.position(span.source, span.end))

    def location(self, span: Span) -> types.Location:
        assert span.source.path
        return types.Location(self.uri(span.source.path), self.range(span))

    def uri(self, path: Path) -> str:
        """Spell a path as the editor would: through the same link or mapped drive as a file that it has open."""
        if path in self.opened:
            return self.opened[path]
        for near, uri in self.opened.items():
            if near.drive == path.drive:
                written = os.path.normpath(Path(str(to_fs_path(uri)), os.path.relpath(path, near)))
                if real_path(written) == path:
                    return str(from_fs_path(written))
        return str(from_fs_path(str(path)))
