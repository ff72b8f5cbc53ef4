"""What docs/architecture.md says of the code."""

import ast
import subprocess
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter

import pytest
from support import PROJECT

from coclang.base.source import Source
from coclang.document.part_kinds import KINDS
from coclang.document.templates import Templates
from coclang.output.formats import FORMATS
from coclang.output.writer import Writer
from coclang.syntax.parser import parse

PIPELINE = (
    *("base", "syntax", "data", "kernel", "graph", "evaluate", "reading", "wording", "explain", "diff"),
    *(
        "document",
        "next_year",
        "layout",
        "redaction",
        "output",
        "viewer",
        "publishing",
        "preview",
        "errata",
        "edits",
        "importing",
        "api",
        "editor",
        "cli",
    ),
)
PACKAGE = PROJECT / "coclang"
SOURCES = sorted(path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.stem in PIPELINE)
# Each module by its name under coclang: ("output", "html", "pages"). A package's is that of its folder.
MODULES = {
    tuple(word for word in path.relative_to(PACKAGE).with_suffix("").parts if word != "__init__"): path
    for path in SOURCES
}


@cache
def imports_of(module):
    """The modules of ours that one imports anywhere, even inside a function or only for its types."""
    names = []
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{MODULES[module]} has a relative import"
            names += [f"{node.module}.{name.name}" for name in node.names]
        elif isinstance(node, ast.Import):
            names += [name.name for name in node.names]
    ours = [tuple(name.split(".")[1:]) for name in names if name.startswith("coclang.")]
    return {name if name in MODULES else name[:-1] for name in ours} & MODULES.keys()


def test_every_package_is_a_stage():
    assert {module[0] for module in MODULES} <= set(PIPELINE)


@pytest.mark.parametrize("stage", PIPELINE)
def test_a_stage_imports_only_those_before_it(stage):
    later = PIPELINE[PIPELINE.index(stage) + 1 :]
    modules = [module for module in MODULES if module[0] == stage]
    assert [(module, used) for module in modules for used in imports_of(module) if used[0] in later] == []


def test_the_only_writer_that_imports_another_is_the_pdf_s_which_lays_out_html():
    writers = {("output", ending[1:]) for ending in FORMATS}
    pairs = {(module[:2], used[:2]) for module in MODULES for used in imports_of(module)}
    crossings = {(user, used) for user, used in pairs if used in writers and user != used}
    # Some later stages are each about one format.
    readers = {("edits", ("output", "docx")), ("errata", ("output", "pdf"))}
    readers |= {("viewer", ("output", "html")), ("preview", ("output", "html"))}
    crossings = {(user, used) for user, used in crossings if (user[0], used) not in readers}
    assert crossings == {(("output", "pdf"), ("output", "html"))}


def test_no_modules_import_one_another_in_a_circle():
    imports = {module: imports_of(module) for module in MODULES}
    assert len(list(TopologicalSorter(imports).static_order())) == len(MODULES)  # or CycleError names them


@pytest.mark.parametrize("ending", FORMATS)
def test_each_format_has_a_writer(ending):
    assert isinstance(FORMATS[ending].open(), Writer)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_part_has_its_template_and_its_keyword(kind):
    assert Templates().exists(f"{kind}.html")
    assert kind == "attachment" or not parse(Source("f.coc", f'{kind} "A" {{}}')).diagnostics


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
