"""What docs/architecture.md says of the code."""

import ast
import subprocess
import sys
import tomllib

import pytest
from support import PROJECT

PIPELINE = (
    *("base", "syntax", "data", "kernel", "graph", "evaluate", "wording", "explain", "diff"),
    *("document", "layout", "output", "publishing", "api", "editor", "cli"),
)
PACKAGE = PROJECT / "coclang"
SOURCES = sorted(path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.stem in PIPELINE)


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


@pytest.mark.parametrize("stage", PIPELINE)
def test_a_stage_imports_only_those_before_it(stage):
    own = [path for path in SOURCES if path.relative_to(PACKAGE).parts[0].removesuffix(".py") == stage]
    used = {name.split(".")[1] for path in own for name in imports_of(path) if name.startswith("coclang.")}
    assert own
    assert used <= set(PIPELINE[: PIPELINE.index(stage) + 1])


def test_nothing_reads_the_clock():
    texts = {path: path.read_text(encoding="utf-8") for path in SOURCES}
    assert not [
        path
        for path, text in texts.items()
        if any(call in text for call in (".now(", ".today(", "time.time("))
    ]


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((PROJECT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(PROJECT).parts) for path in PACKAGE.rglob("__init__.py")}
    assert found <= set(listed)


def test_check_loads_no_library_that_only_output_needs(tmp_path):
    (tmp_path / "f.coc").write_text("a = capm(3%, 1, 5%)")
    script = "import sys; from coclang.cli import main; main(['check', 'f.coc']); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    heavy = {"weasyprint", "scipy", "matplotlib", "pikepdf", "docx", "xlsxwriter", "openpyxl", "pygls"}
    assert "numpy" in run.stdout.split()
    assert not heavy & set(run.stdout.split())
