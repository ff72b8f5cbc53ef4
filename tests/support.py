"""Filings from strings, for tests that need no disk."""

from pathlib import Path

from coclang.base.files import Loader
from coclang.wording.quotations import load_filing

PROJECT = Path(__file__).parent.parent
ROOT = Path("/filing").absolute()


class Memory:
    def __init__(self, files):
        self.files = {ROOT / name: content for name, content in files.items()}

    def read(self, path, most):
        if path not in self.files:
            raise FileNotFoundError(path)
        content = self.files[path]
        return (content.encode() if isinstance(content, str) else content)[:most]

    def names(self, folder):
        return sorted({path.relative_to(folder).parts[0] for path in self.files if folder in path.parents})


def compile_text(text, files=None, settings=()):
    """`files` holds any others that it reads, by relative path."""
    loader = Loader(ROOT, Memory({"main.coc": text, **(files or {})}))
    return load_filing(loader, ROOT / "main.coc", settings)
