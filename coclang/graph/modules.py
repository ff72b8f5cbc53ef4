"""A filing's files, followed through `use` and `extends` into one list of statements."""

from dataclasses import dataclass, field
from pathlib import Path

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Diagnostic, error, refuse
from coclang.base.files import Loader
from coclang.base.reuse import Reuse
from coclang.base.source import Source, Span
from coclang.base.version import LANGUAGE_VERSION
from coclang.syntax import parse, tree


@dataclass
class Statements:
    """Those of one filing. A filing that extends another lies one layer above it; its own layer is 0."""

    items: list[tree.Statement] = field(default_factory=list)
    layers: dict[Source, int] = field(default_factory=dict)
    chains: dict[Source, tuple[Path, ...]] = field(default_factory=dict)  # the files that led to each
    is_incomplete: bool = False  # some could not be read, so that an unknown name may be no fault
    is_set: bool = False  # changed by `--set`


_TREES = Reuse(slots=100)  # for the whole process, since an editor also reads files apart from any filing


def _parsed(name: str, text: str, path: Path | None) -> tree.Module:
    """Parse a file, keeping the tree, since an editor or a watched build reads the same files again and again."""
    return _TREES.get((name, path), text, lambda: parse(Source(name, text, path)))


@dataclass
class ModuleReader:
    loader: Loader
    diagnostics: list[Diagnostic]
    files_read: int = 0

    def module(self, path: Path, span: Span | None = None) -> tree.Module:
        self.files_read += 1
        if self.files_read > limits.INCLUDES:
            raise refuse(f"this filing includes more files than the limit of {limits.INCLUDES:,}", span)
        source, warnings = self.loader.source(path, span)
        module = _parsed(source.name, source.text, path)
        self.diagnostics += [*warnings, *module.diagnostics]
        return module

    def path(self, file: tree.Text) -> Path:
        here = file.span.source.path
        return self.loader.resolve(file.value, here.parent if here else self.loader.root, file.span)

    def included(self, file: tree.Text, chain: tuple[Path, ...]) -> tree.Module:
        path = self.path(file)
        if path in chain:
            loop = " → ".join(step.name for step in (*chain[chain.index(path) :], path))
            raise refuse(f"{path.name} includes itself: {loop}", file.span)
        if len(chain) > limits.INCLUDE_DEPTH:
            raise refuse(f"files are included deeper than the limit of {limits.INCLUDE_DEPTH}", file.span)
        return self.module(path, file.span)

    def statements(self, module: tree.Module, chain: tuple[Path, ...] = ()) -> Statements:
        found = Statements()
        self._gather(module, 0, chain, found)
        return found

    def _gather(self, module: tree.Module, layer: int, chain: tuple[Path, ...], found: Statements) -> None:
        chain = (*chain, module.source.path or Path())
        found.layers[module.source], found.chains[module.source] = layer, chain
        bases = [statement for statement in module.statements if isinstance(statement, tree.Extends)]
        for extra in bases[1:]:
            self.diagnostics.append(
                error("a filing extends only one other", extra.span, "bring in the rest with `use`")
            )
        for base in bases[:1]:
            self._include(base.file, layer - 1, chain, found)
        for statement in module.statements:
            match statement:
                case tree.Use(alias=None):
                    self._include(statement.file, layer, chain, found)
                case tree.Version() if statement.number.value != LANGUAGE_VERSION:
                    version = statement.number.span.text
                    message = (
                        f"this file is written in coclang {version}, and this is coclang {LANGUAGE_VERSION}"
                    )
                    self.diagnostics.append(error(message, statement.span, "install a newer coclang"))
                case tree.Broken(keyword="use" | "extends" | "{"):
                    found.is_incomplete = True
                case tree.Version() | tree.Extends():
                    pass
                case _:
                    found.items.append(statement)

    def _include(self, file: tree.Text, layer: int, chain: tuple[Path, ...], found: Statements) -> None:
        try:
            module = self.included(file, chain)
        except CoclangError as fault:
            self.diagnostics += fault.diagnostics
            found.is_incomplete = True
            return
        if all(source.path != module.source.path for source in found.layers):
            self._gather(module, layer, chain, found)
