"""A build, which compiles nothing if the same one was made before from files that have not changed since."""

from __future__ import annotations

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from coclang.base.files import Footprint, Loader
from coclang.layout.cache import Cache, key_of, pack, unpack
from coclang.layout.installed import product_fingerprint
from coclang.output.writer import Progress, no_progress
from coclang.publishing.options import BuildOptions, Published
from coclang.publishing.publication import Publication
from coclang.publishing.rendering import publish


def build(
    loader: Loader,
    path: Path,
    settings: Sequence[str],
    options: BuildOptions,
    progress: Progress = no_progress,
) -> Published:
    cache = Cache(options.use_cache)
    key = key_of("build", product_fingerprint(), repr((Path.cwd(), loader.root, path, settings, options)))
    if (entry := cache.get(key)) and (published := _from_cache(entry)):
        return published
    with options.format.open() as writer:
        writer.warm(1)
        from coclang.wording.quotations import load_filing

        compilation = load_filing(loader, path, settings)
        writer.warm()  # not all at the start, when they would slow the compiler
        published = publish(Publication(compilation, options.public), options, writer, progress)
    if not published.warnings:  # else they must be found, and given, again
        sizes = {str(file): len(content) for file, content in published.files.items()}
        cache.put(key, pack([loader.footprint.data(), sizes], b"".join(published.files.values())))
        cache.trim()
    return published


def _from_cache(entry: bytes) -> Published | None:
    (read, sizes), contents = unpack(entry)
    footprint, stream = Footprint.from_data(read), BytesIO(contents)
    if not footprint.is_current():
        return None
    files = {Path(file): stream.read(size) for file, size in sizes.items()}
    return Published(files, []).write(footprint.inputs)
