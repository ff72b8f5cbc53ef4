"""The language's test cases and the library's worked examples, recalculated."""

import pytest
from language_cases import CASES, FOLDER
from output.xlsx import excel
from output.xlsx.spreadsheet import Trial, build, errors, run
from support import compile_text

from coclang.base.files import Loader
from coclang.evaluate import compile_filing
from coclang.graph.library import library_methods
from coclang.graph.method_text import library_text

SOUND = [case for case in CASES if not any(severity == "error" for _, _, severity, _ in case.diagnostics)]
CONFORMING = sorted(FOLDER.glob("conformance/good/*.coc"))
# LibreOffice is slow to open many small workbooks, and slower still to open one of very many sheets.
METHODS = [list(library_methods())[start::6] for start in range(6)]
NAMES = [
    *(f"{some[0]} and others" for some in METHODS),
    *(case.name for case in SOUND),
    *(path.name for path in CONFORMING),
]


def example(method):
    return f"schedule of_{method} {{\n{library_text(method).example}\n}}"


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    compilations = [
        *(compile_text("\n".join(map(example, some))) for some in METHODS),
        *(case.compile() for case in SOUND),
        *(compile_filing(Loader(path.parent), path, ()) for path in CONFORMING),
    ]
    found = {name: Trial(build(own), own, {}) for name, own in zip(NAMES, compilations, strict=True)}
    return run(found, tmp_path_factory.mktemp("corpus"))


@pytest.mark.parametrize("name", NAMES)
def test_recalculation_gives_every_figure(trials, name):
    trial = trials[name]
    assert trial.differences == {}
    assert errors(trial.values) == []
    assert set(trial.values.statuses.values()) <= ({"UNUSUAL"} if name.startswith("unusual:") else set())
    assert excel.objections(trial.content) == set()
