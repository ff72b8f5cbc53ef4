"""Next year's filing, begun as a copy of this year's."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import field
from datetime import date
from pathlib import Path

from coclang.base.diagnostics import CoclangError, Diagnostic, refuse, stop_on_errors
from coclang.base.files import Disk, Loader, shown_path
from coclang.base.frozen import frozen
from coclang.base.source import Source, Span
from coclang.document.composing import compose
from coclang.document.templates import Templates
from coclang.evaluate import Compilation
from coclang.graph.ids import is_hidden, lies_in
from coclang.graph.model import FILING, Node, Role, Sort
from coclang.next_year.destinations import Destinations, destinations
from coclang.next_year.items import CONFIRMATION
from coclang.next_year.priors import PRIOR, effective_date, prior_of
from coclang.next_year.statements import statements_of
from coclang.reading import Figure, reader_of
from coclang.syntax import parse, tree
from coclang.wording.labels import Labels
from coclang.wording.quotations import load_filing

_Edit = tuple[Span, str]


@frozen
class ToRefresh:
    """A data file, a typed table or a typed figure."""

    name: str
    label: str
    place: str
    source: str
    figure: str = ""  # of a line
    is_selection: bool = False


@frozen
class Rolled:
    """The files of a new filing, which are not yet written."""

    files: Mapping[Path, bytes]
    prior: Path
    ties: int  # how many were set aside
    to_refresh: tuple[ToRefresh, ...]
    diagnostics: tuple[Diagnostic, ...]  # of the new filing, whose new date may call for new data

    def write(self) -> None:
        """Write every file or none, and none over another."""
        made: list[Path] = []
        try:
            for path, content in self.files.items():
                for folder in [parent for parent in reversed(path.parents) if not parent.exists()]:
                    folder.mkdir()
                    made.append(folder)
                with path.open("xb") as file:
                    made.append(path)
                    file.write(content)
        except BaseException:
            for path in reversed(made):
                with suppress(OSError):
                    (Path.rmdir if path.is_dir() else Path.unlink)(path)
            raise


def roll(old: Compilation, new: Path, effective: date, root: Path) -> Rolled:
    """Make the files of a filing at `new`, which may read the folder `root`. Raises `CoclangError` if it cannot."""
    stop_on_errors(_diagnostics(old))
    if (was := effective_date(old)) and effective <= was:
        raise refuse(f"{old.path.name} takes effect on {was}, so the new date must be later than that")
    places = destinations(old, new, root)
    targets = [*places.owned.values(), *places.kept.values()]
    for place, path in enumerate(targets):
        if os.path.lexists(path):
            raise refuse(f"{shown_path(path)} is already there", None, "give the new filing another name")
        if path in targets[:place]:
            raise refuse(
                f"two files would be copied to {shown_path(path)}", None, "roll it into a new folder"
            )
    editor = _Editor(old, places, effective)
    files = {copy: editor.copy_of(path) for path, copy in places.owned.items()}
    files |= {copy: old.loader.read(path) for path, copy in places.kept.items()}
    rolled = load_filing(Loader(root, _Planned(files=files)), new)
    return Rolled(files, editor.prior, editor.ties, tuple(_to_refresh(rolled)), tuple(_diagnostics(rolled)))


def _diagnostics(compilation: Compilation) -> list[Diagnostic]:
    """Return a filing's faults. Composing it also has its loader read every attachment and template."""
    found = compilation.diagnostics()
    try:
        if not compilation.errors:
            compose(compilation, Templates(compilation.loader, compilation.path))
    except CoclangError as fault:
        found += fault.diagnostics
    return found


@frozen
class _Planned(Disk):
    """The disk as it will be once these files are written."""

    files: Mapping[Path, bytes] = field(default_factory=dict)

    def read(self, path: Path, most: int) -> bytes:
        return self.files[path][:most] if path in self.files else super().read(path, most)

    def names(self, folder: Path) -> list[str]:
        planned = (path.relative_to(folder).parts[0] for path in self.files if folder in path.parents)
        return sorted({*super().names(folder), *planned})


class _Editor:
    """Makes the few changes that a copy needs, and leaves the rest of its text as it was typed."""

    def __init__(self, old: Compilation, places: Destinations, effective: date) -> None:
        self.old, self.places, self.effective = old, places, effective
        self.prior, self.ties = places.kept.get(old.path, old.path), 0
        self.statements = statements_of(old)
        used = prior_of(old)
        self.alias = used.name if used else PRIOR
        if not used and (taken := old.graph.find(PRIOR)):
            raise refuse(
                f"`{PRIOR}` is taken, and must name last year's filing", taken.span, "rename this one"
            )
        # Of the statements that give the date and the prior, the last is the one in force.
        dates = [line for item in self.statements.items for line in _dates_in(item)]
        uses = [use for item in self.statements.items for use in item.walk() if self._is_prior(use)]
        self.date, self.use = dates[-1] if dates else None, uses[-1] if uses else None

    def _is_prior(self, part: tree.Syntax) -> bool:
        return isinstance(part, tree.Use) and part.alias is not None and part.alias.word == self.alias

    def _is_owned(self, part: tree.Syntax | None) -> bool:
        return part is not None and part.span.source.path in self.places.owned

    def copy_of(self, path: Path) -> bytes:
        content = self.old.loader.read(path)
        source = next((source for source in self.statements.layers if source.path == path), None)
        if source is None:
            return content
        edits = [edit for statement in parse(source).statements for edit in self._edits(statement, path)]
        if path == self.old.path:
            edits += self._additions(source)
        if not edits:
            return content
        text = source.text
        for span, new in sorted(edits, key=lambda edit: (-edit[0].start, -edit[0].end)):
            text = text[: span.start] + new + text[span.end :]
        return text.replace("\n", "\r\n" if b"\r\n" in content else "\n").encode()

    def _edits(self, part: tree.Syntax, path: Path) -> Iterator[_Edit]:
        if isinstance(part, tree.Tie) and not _is_between_lines(part):
            self.ties += 1
            yield _set_aside(part.span)
        elif isinstance(part, tree.Accept) and CONFIRMATION.fullmatch(part.tag):
            yield _set_aside(part.span)
        elif self.date and _is_at(part, self.date):
            yield self.date.expression.span, self.effective.isoformat()
        elif isinstance(part, tree.Use) and self.use and _is_at(part, self.use):
            yield part.file.span, self._path(self.prior, path)
        elif isinstance(part, tree.Text):
            folder = path.parent
            if named := self.old.loader.footprint.links.get(folder / part.value.replace("\\", "/")):
                copy = self.places.owned.get(named) or self.places.kept.get(named, named)
                if (
                    Path(os.path.normpath(self.places.owned[path].parent / part.value.replace("\\", "/")))
                    != copy
                ):
                    yield part.span, self._path(copy, path)
        else:
            for child in part.children():
                yield from self._edits(child, path)

    def _path(self, target: Path, written_in: Path) -> str:
        relative = Path(os.path.relpath(target, self.places.owned[written_in].parent)).as_posix()
        return '"{}"'.format(relative.replace('"', '""'))

    def _additions(self, source: Source) -> Iterator[_Edit]:
        """Give the date and the prior where the filing's own files do not."""
        lines, end = [], Span(source, len(source.text), len(source.text))
        if not self._is_owned(self.date):
            block = next((item for item in parse(source).statements if isinstance(item, tree.Filing)), None)
            if block and not self.date:
                yield _with_field(block, f"effective = {self.effective}")
            else:
                lines.append(f"override {FILING}.effective = {self.effective}")
        if not self._is_owned(self.use):
            statement = f"use {self._path(self.prior, self.old.path)} as {self.alias}"
            lines.append(f"override {statement}" if self.use else statement)
        if lines:
            yield (
                end,
                ("\n" if source.text.endswith("\n") else "\n\n") + "".join(f"{line}\n" for line in lines),
            )


def _is_at(part: tree.Syntax, other: tree.Syntax) -> bool:
    return type(part) is type(other) and part.span == other.span


def _dates_in(statement: tree.Statement) -> Iterator[tree.Line]:
    match statement:
        case tree.Filing(block=block):
            yield from (
                line for line in block if isinstance(line, tree.Line) and line.path.dotted == "effective"
            )
        case tree.Override(statement=tree.Line() as line) if line.path.dotted == f"{FILING}.effective":
            yield line


def _with_field(filing: tree.Filing, line: str) -> _Edit:
    span = filing.span
    if not span.text.endswith("}"):
        return Span(span.source, span.end, span.end), f" {{ {line} }}"
    inside = span.text[:-1].rstrip(" ")
    added = f"  {line}\n" if inside.endswith("\n") else f" {line} " if inside.endswith("{") else f"; {line} "
    return Span(span.source, span.start + len(inside), span.end - 1), added


def _is_between_lines(tie: tree.Tie) -> bool:
    """Whether it ties two of the filing's own figures, and so holds in any year."""
    return any(isinstance(part, tree.Name) for part in tie.published.walk())


def _set_aside(span: Span) -> _Edit:
    """Turn a statement into a comment. What follows it on its line moves to the next."""
    rest = span.source.text[span.end :].partition("\n")[0].strip()
    comment = "# " + span.text.replace("\n", "\n# ")
    return span, comment if not rest or rest.startswith("#") else f"{comment}\n"


def _to_refresh(rolled: Compilation) -> Iterator[ToRefresh]:
    reader = reader_of(rolled)
    graph, labels = rolled.graph, Labels(reader)

    def is_stated(name: str, span: Span) -> bool:
        return not (
            is_hidden(name) or reader.used_filing(name) or span.source.is_library or lies_in(name, FILING)
        )

    def place(span: Span) -> str:
        return f"{span.source.name}:{span.line}"

    for name, group in graph.groups.items():
        is_data = group.is_table and (group.file or graph.nodes[group.stages[0]].role is Role.DATA)
        if is_data and not group.base and is_stated(name, group.span):
            where = shown_path(group.file) if group.file else place(group.span)
            yield ToRefresh(name, labels.typed(name), where, group.source or "")
    lines = [node for node in graph.nodes.values() if _is_typed(node) and is_stated(node.name, node.span)]
    for node in sorted(lines, key=lambda node: (node.span.source.name, node.span.start)):
        line = reader.definition(node.name)
        figure = Figure.brief(line.value).text if line.value else ""
        is_selection = node.role is Role.JUDGMENT
        source = line.source or line.reason
        yield ToRefresh(node.name, labels.typed(node.name), place(node.span), source, figure, is_selection)


def _is_typed(node: Node) -> bool:
    return node.role is not Role.FORMULA and node.sort in (Sort.LINE, Sort.PARAMETER) and not node.copy_of
