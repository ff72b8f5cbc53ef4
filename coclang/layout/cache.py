"""Pages and charts that were made before, kept under a hash of everything that shaped them.

An entry is plain bytes behind a checksum. One that is damaged, or a folder that cannot be used, is a miss.
"""

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from coclang.base.cache import cache_folder
from coclang.layout.installed import software_fingerprint

MOST_BYTES = 200 * 2**20
_CHECKSUM_BYTES = 32


def key_of(*pieces: str | bytes) -> str:
    digest = hashlib.sha256(software_fingerprint().encode())
    for piece in pieces:
        data = piece.encode(errors="surrogatepass") if isinstance(piece, str) else piece
        digest.update(b"%d:" % len(data))
        digest.update(data)
    return digest.hexdigest()


class Cache:
    def __init__(self, enabled: bool = True) -> None:
        self._folder = cache_folder() / "pages" if enabled else None

    def get(self, key: str) -> bytes | None:
        if not self._folder:
            return None
        try:
            entry = (self._folder / key).read_bytes()
            os.utime(self._folder / key)  # the last to be used is the last to go
        except OSError:
            return None
        content = entry[_CHECKSUM_BYTES:]
        return content if entry[:_CHECKSUM_BYTES] == _checksum(key, content) else None

    def put(self, key: str, content: bytes) -> None:
        if not self._folder:
            return
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
                file.write(_checksum(key, content) + content)
            Path(file.name).replace(self._folder / key)

    def trim(self) -> None:
        if not self._folder:
            return
        with suppress(OSError):  # another build may be trimming too
            entries = [(path, path.stat()) for path in self._folder.iterdir()]
            size = 0
            for path, status in sorted(entries, key=lambda entry: -entry[1].st_mtime_ns):
                size += status.st_size
                if size > MOST_BYTES:
                    path.unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def pack(facts: object, content: bytes) -> bytes:
    return json.dumps(facts).encode() + b"\n" + content


def unpack(packed: bytes) -> tuple[Any, bytes]:
    facts, _, content = packed.partition(b"\n")
    return json.loads(facts), content
