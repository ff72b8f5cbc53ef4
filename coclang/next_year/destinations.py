"""Which files a filing owns, and where their copies go when it is rolled forward."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from coclang.base.files import Loader
from coclang.base.frozen import frozen
from coclang.document.templates import FOLDER
from coclang.evaluate import Compilation
from coclang.next_year.statements import statements_of
from coclang.reading import reader_of


@frozen
class Destinations:
    owned: dict[Path, Path]  # each file that the filing owns, to its copy, which will be edited
    kept: dict[Path, Path]  # each that the new filing needs as it is, to a copy where it can read it


def destinations(old: Compilation, new: Path, root: Path) -> Destinations:
    """Place the copies for a new filing at `new`, which may read the folder `root`. `old` has been composed."""
    folder, read = old.path.parent, [path for path, digest in old.loader.inputs.items() if digest]
    house = list(_files_in(old.loader, folder / FOLDER))
    theirs, ours = _files_of_used_filings(old), _files_of(old, "")
    # Both years' methods may stand in one file, but each year has data of its own.
    owned = [
        path
        for path in read
        if path.is_relative_to(folder) and path not in house
        if path not in theirs or (path in ours and path.suffix.lower() != ".coc")
    ]
    copies = {path: _copy_of(path, old.path, new) for path in owned} | {old.path: new}
    kept = {}
    if new.parent != folder and not (new.parent / FOLDER).exists():
        kept = {path: new.parent / path.relative_to(folder) for path in house}
    if not all(path.is_relative_to(root) for path in read):
        filed = [path for path in read if path not in house]
        top = Path(os.path.commonpath([path.parent for path in filed]))
        kept |= {path: new.with_name(f"{new.stem}-prior") / path.relative_to(top) for path in filed}
    return Destinations(copies, kept)


def _copy_of(path: Path, old: Path, new: Path) -> Path:
    """Return the place of a copy: the folder named after the old filing is named after the new."""
    first, *rest = path.relative_to(old.parent).parts
    if first == old.stem:
        return new.parent.joinpath(new.stem, *rest)
    return (new.parent / new.stem if new.parent == old.parent else new.parent).joinpath(first, *rest)


def _files_of_used_filings(compilation: Compilation) -> set[Path]:
    return {path for name in reader_of(compilation).used_filings for path in _files_of(compilation, name)}


def _files_of(compilation: Compilation, filing: str) -> set[Path]:
    """Return the source and data files of the filing, or of one that it uses under a name."""
    groups, used = compilation.graph.groups, reader_of(compilation).used_filing
    sources = statements_of(compilation, groups[filing].file).layers
    data = [group.file for name, group in groups.items() if group.is_table and used(name) == used(filing)]
    return {path for path in (*(source.path for source in sources), *data) if path}


def _files_in(loader: Loader, folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        if path.is_file() and loader.follow(path).is_relative_to(loader.root):
            yield path
