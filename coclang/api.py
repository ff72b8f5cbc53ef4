"""What the commands do, for a Python program."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.files import Loader, default_root, real_path
from coclang.base.kinds import Scalar
from coclang.evaluate import Compilation, Evaluation
from coclang.evaluate.subjects import named_values
from coclang.publishing import BuildOptions, Publication, publish
from coclang.wording.quotations import load_filing

PathName = str | PathLike[str]
Result = Scalar | list[Any] | dict[str, Any]


def load(
    path: PathName, *, set: Mapping[str, str | float | date] | None = None, root: PathName | None = None
) -> Filing:
    """Read a filing. `set` overrides lines as `--set` does, and `root` is the folder that it may read.

    Faults in the filing are its `diagnostics`. `CoclangError` is raised only if it cannot be read at all.
    """
    file = real_path(Path(path))
    settings = [
        f"{name}={str(value).lower() if isinstance(value, bool) else value}"
        for name, value in (set or {}).items()
    ]
    return Filing(load_filing(Loader(Path(root) if root else default_root(file)), file, settings))


class Filing:
    """A filing that has been read. Get one from `load`."""

    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation

    @property
    def path(self) -> Path:
        return self._compilation.path

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """All that `coclang check` reports."""
        return tuple(Publication(self._compilation).diagnostics)

    @property
    def ok(self) -> bool:
        """Whether it has no errors."""
        return not any(diagnostic.is_error for diagnostic in self.diagnostics)

    def __getitem__(self, name: str) -> Result:
        """A line or cell as a value, a column as a dict by key, and a schedule or table as a dict by name."""
        found = self.values(name)
        if list(found) == [name.strip()]:
            return found[name.strip()]
        return {path.removeprefix(f"{name.strip()}."): value for path, value in found.items()}

    def __contains__(self, name: str) -> bool:
        return self._compilation.graph.find(name) is not None

    def values(self, *names: str) -> dict[str, Result]:
        """Return these lines, columns, schedules and tables, or all, as `coclang eval` does. Raises on errors."""
        return {path: value.plain() for path, _, value in named_values(self._evaluation, names)}

    def explain(self, name: str, *, depth: int | None = None) -> dict[str, Any]:
        """Return where a figure came from, as `coclang explain --json` does."""
        from coclang.explain import derivation

        return derivation(self._evaluation, name, depth).data()

    def dependents(self, name: str, *, depth: int | None = None) -> dict[str, Any]:
        """Return what rests on a figure, as `coclang explain --dependents --json` does."""
        from coclang.explain import dependents

        return dependents(self._evaluation, name, depth).data()

    def judgments(self, name: str) -> dict[str, Any]:
        """Return how far each judgment moves a figure, as `coclang explain --judgments --json` does."""
        from coclang.explain import judgments

        return judgments(self._evaluation, name).data()

    def diff(self, new: Filing, *, target: str | None = None, method_only: bool = False) -> dict[str, Any]:
        """Compare this filing with a later one, as `coclang diff --json` does."""
        from coclang.diff import compare

        comparison = compare(self._evaluation, new._evaluation, target)
        return (comparison.method_only() if method_only else comparison).data()

    def review(self, against: Filing | None = None) -> dict[str, Any]:
        """Return what may have gone stale since the prior filing, as `coclang review --json` does."""
        from coclang.next_year import load_prior, review

        old = against._compilation if against else load_prior(self._compilation)
        if old is None:
            raise refuse(f"{self.path.name} has no prior filing to be reviewed against")
        return review(old, self._compilation).data()

    def withheld(self) -> dict[str, Any]:
        """Return what the public version withholds and releases, as `coclang withheld --json` does."""
        log, warnings = Publication(self._compilation, is_public=True).log()
        return {**log.data(), "warnings": [found.data() for found in warnings]}

    def build(
        self,
        output: PathName | None = None,
        *,
        only: Collection[str] | None = None,
        draft: bool = False,
        strict: bool = False,
        cache: bool = True,
        accessible: bool = False,
        public: bool = False,
    ) -> Path:
        """Write the filing as `coclang build` does, and return the path. Raises if the filing has errors."""
        target = Path(output) if output else Path(f"{self.path.stem}.pdf")
        options = BuildOptions(target, only, False, draft, strict, cache, accessible, public, not output)
        (written,) = publish(Publication(self._compilation), options).files
        return written

    @cached_property
    def _evaluation(self) -> Evaluation:
        """The figures, which a failed check or tie does not hide: they may be needed to find its cause."""
        if errors := self._compilation.errors:
            raise CoclangError(*errors)
        return self._compilation.evaluation
