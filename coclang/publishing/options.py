"""What is to be written, and the writing of it."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from coclang.base.diagnostics import Diagnostic, refuse
from coclang.base.frozen import frozen
from coclang.base.words import join
from coclang.base.writing import refuse_to_overwrite, write_whole
from coclang.output.formats import FORMATS, Format


@frozen
class BuildOptions:
    output: Path
    only: Collection[str] | None = None
    split: bool = False
    draft: bool = False
    strict: bool = False
    use_cache: bool = True
    accessible: bool = False
    public: bool = False
    is_named_by_default: bool = False  # so that the name is still to say which version it is
    reviewer: bool = False

    def __post_init__(self) -> None:
        if self.output.suffix.lower() not in FORMATS:
            endings = join(list(FORMATS), "or")
            raise refuse(f"{self.output} does not end in {endings}, so its format is not known")
        if self.reviewer and self.output.suffix.lower() != ".html":
            raise refuse(f"the reviewer's copy is a web page, and {self.output} does not end in .html")
        if self.format.is_workbook and self.split:
            raise refuse("a workbook cannot be split", None, "for one exhibit, use `--only`")

    @property
    def format(self) -> Format:
        return FORMATS[self.output.suffix.lower()]

    def named_for(self, has_secrets: bool) -> BuildOptions:
        """Return them with the version added to a default name."""
        if not self.is_named_by_default or not (self.public or has_secrets):
            return self
        stem = f"{self.output.stem}-{'public' if self.public else 'confidential'}"
        return replace(self, output=self.output.with_stem(stem), is_named_by_default=False)

    def file_of(self, part: str) -> Path:
        """Return the file that `split` gives one part."""
        safe = re.sub(r"[^\w.-]+", "-", part).strip("-.")[:80]
        return self.output.with_stem(f"{self.output.stem}-{safe}")


@frozen
class Published:
    files: Mapping[Path, bytes]
    warnings: list[Diagnostic]

    def write(self, inputs: Collection[Path]) -> Published:
        for path in self.files:
            refuse_to_overwrite(path, inputs)
        for path, content in self.files.items():
            write_whole(path, content)
        return self
