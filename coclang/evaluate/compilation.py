"""A filing taken as far as its values: what every command and every later stage starts from."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from coclang.base.diagnostics import Diagnostic, Severity
from coclang.base.files import Loader
from coclang.base.frozen import frozen
from coclang.evaluate.evaluation import Evaluation
from coclang.evaluate.findings import Findings, examine
from coclang.graph import Graph, build_graph
from coclang.graph.secrets import Secrets


@frozen(eq=False)
class Compilation:
    loader: Loader
    path: Path
    graph: Graph
    evaluation: Evaluation

    @cached_property
    def findings(self) -> Findings:
        return examine(self.evaluation)

    @cached_property
    def secrets(self) -> Secrets:
        return Secrets.of(self.graph)

    def diagnostics(self, tests_are_errors: bool = True) -> list[Diagnostic]:
        """Return all that is wrong short of the documents. A failed check or tie may count as only a warning."""
        severity = Severity.ERROR if tests_are_errors else Severity.WARNING
        failures = [replace(failure, severity=severity) for failure in self.findings.failures]
        found = [*self.graph.diagnostics, *self.findings.errors, *failures, *self.findings.warnings]
        if not any(diagnostic.is_error for diagnostic in self.graph.diagnostics):
            found += self.secrets.faults()
        return self.unaccepted(found)

    @property
    def errors(self) -> list[Diagnostic]:
        """The diagnostics that leave some figure without a value, which a failed check or tie does not."""
        return [found for found in self.diagnostics(tests_are_errors=False) if found.is_error]

    def unaccepted(self, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
        """Return these diagnostics without the warnings that the filing accepts."""
        return [found for found in diagnostics if found.is_error or found.tag not in self.graph.accepted]


def compile_filing(loader: Loader, path: Path, settings: Sequence[str] = ()) -> Compilation:
    """Compile the filing at an absolute path. Raises `CoclangError` only if there can be no graph at all."""
    graph = build_graph(loader, path, settings)
    return Compilation(loader, path, graph, Evaluation(graph))
