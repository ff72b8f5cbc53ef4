"""What is installed, found without the cost of importing it."""

import ctypes
import hashlib
import os
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from coclang.layout.pango import pango_folder

_SHAPER_FILE = re.compile("pango|harfbuzz")
_SHAPERS = {
    "pango_version_string": ("libpango-1.0.so.0", "libpango-1.0.0.dylib", "libpango-1.0-0.dll"),
    "hb_version_string": ("libharfbuzz.so.0", "libharfbuzz.0.dylib", "libharfbuzz-0.dll"),
}


def package_folder(name: str) -> Path:
    spec = find_spec(name)
    if not spec or not spec.submodule_search_locations:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return Path(next(iter(spec.submodule_search_locations)))


@cache
def software_fingerprint() -> str:
    """Return a hash that changes with any code that has a hand in the pages."""
    digest = hashlib.sha256(sys.version.encode())
    digest.update(_fingerprint("coclang.base", "coclang.layout", "coclang.output").encode())
    # The folder of each library's metadata is named for its version.
    libraries = {found.name for folder in sys.path for found in Path(folder).glob("*.*-info")}
    digest.update(repr(sorted(libraries)).encode())
    if found := pango_folder():
        shapers = [
            path.stat()
            for path in sorted(found.glob("*"))
            if _SHAPER_FILE.search(path.name) and path.exists()
        ]
        digest.update(repr([(status.st_size, status.st_mtime_ns) for status in shapers]).encode())
    for function, names in _SHAPERS.items():
        for name in names:
            with suppress(OSError, AttributeError):
                version = getattr(ctypes.CDLL(name), function)
                version.restype = ctypes.c_char_p
                digest.update(version())
    return digest.hexdigest()


def product_fingerprint() -> str:
    """Return a hash that changes with any of coclang's files."""
    return _fingerprint("coclang", "coclang.grammar", "coclang.report_templates")


def _fingerprint(*packages: str) -> str:
    digest = hashlib.sha256()
    for package in packages:
        for folder, folders, names in os.walk(package_folder(package)):
            folders[:] = sorted(set(folders) - {"__pycache__", "node_modules"})
            for name in sorted(names):
                digest.update(name.encode() + Path(folder, name).read_bytes())
    return digest.hexdigest()
