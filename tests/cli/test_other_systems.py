"""What differs on Windows and macOS, as far as it can be shown on any system."""

import ctypes
import errno
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from coclang.base import revisions, terminal
from coclang.cli import watch
from coclang.layout import pango


def test_eval_writes_a_csv_file_as_excel_does(coclang):
    Path("f.coc").write_text('fee "Café − fee" = 1.5', encoding="utf-8")
    assert coclang("eval", "f.coc", "-o", "f.csv").out == "Wrote f.csv\n"
    assert Path("f.csv").read_bytes() == "\ufeffname,value,label\r\nfee,1.5,Café − fee\r\n".encode()
    coclang("eval", "f.coc", "-o", "f.json")
    assert json.loads(Path("f.json").read_bytes()) == {"values": {"fee": 1.5}}


def test_eval_writes_over_no_input_and_in_no_other_format(coclang):
    Path("t.csv").write_text("k,x\nA,1\n")
    Path("f.coc").write_text('table t from "t.csv"')
    assert "is read by this filing" in coclang("eval", "f.coc", "-o", "t.csv").err
    assert "must end in .csv or .json" in coclang("eval", "f.coc", "-o", "t.xlsx").err
    assert coclang("eval", "f.coc", "--json", "-o", "u.csv").status == 2
    assert Path("t.csv").read_text() == "k,x\nA,1\n"


@pytest.mark.parametrize("is_able", [True, False])
def test_the_windows_console_gets_color_only_once_it_has_agreed(monkeypatch, is_able):
    modes = []
    console = SimpleNamespace(
        GetConsoleMode=lambda handle, mode: True, SetConsoleMode=lambda _, mode: modes.append(mode) or is_able
    )
    monkeypatch.setattr(terminal, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=console), raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.delenv("TERM", raising=False)
    assert terminal.wants_color(SimpleNamespace(isatty=lambda: True, fileno=lambda: 1)) is is_able
    assert modes == [4]


def test_a_repository_of_another_user_is_not_said_to_lack_the_revision(coclang, monkeypatch):
    Path("f.coc").write_text("a = 1")
    subprocess.run(["git", "init", "--quiet"], check=True)
    as_a_stranger = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1", "GIT_CONFIG_NOSYSTEM": "1"}
    for name, value in {**as_a_stranger, "GIT_CONFIG_GLOBAL": os.devnull}.items():
        monkeypatch.setitem(revisions._ENVIRONMENT, name, value)
    said = coclang("diff", "f.coc").err
    assert "another user owns it" in said
    assert "--add safe.directory" in said


def test_watch_writes_the_file_once_a_viewer_lets_go(coclang, monkeypatch):
    Path("f.coc").write_text("a = 1234")
    Path("f.html").write_text("old")
    refusals, replace = [PermissionError(errno.EACCES, "Access is denied")] * 2, Path.replace

    def replace_unless_held(draft, path):
        if path.name == "f.html" and refusals:
            raise refusals.pop()
        return replace(draft, path)

    def interrupt(footprint):
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    monkeypatch.setattr(watch, "_RETRY", 0)
    monkeypatch.setattr("coclang.publishing.watching.wait_for_change", interrupt)
    found = coclang("watch", "f.coc", "-o", "f.html")
    assert found.err.count("cannot write f.html") == 1
    assert found.out.endswith("It will be written as soon as it is free\nWrote f.html\n")
    assert "1,234" in Path("f.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("system", "library", "variable"),
    [
        ("Windows", "Library/bin/pangoft2-1.0-0.dll", "WEASYPRINT_DLL_DIRECTORIES"),
        ("Darwin", "lib/libpangoft2-1.0.dylib", "DYLD_FALLBACK_LIBRARY_PATH"),
        ("Linux", "lib/libpangoft2-1.0.so.0", "LD_LIBRARY_PATH"),
    ],
)
def test_pango_is_found_in_a_conda_environment(tmp_path, monkeypatch, system, library, variable):
    (tmp_path / "conda-meta").mkdir()
    (tmp_path / library).parent.mkdir(parents=True)
    (tmp_path / library).touch()
    monkeypatch.setattr(pango, "sys", SimpleNamespace(prefix=str(tmp_path), base_prefix=""))
    monkeypatch.setattr(pango, "platform", SimpleNamespace(system=lambda: system))
    monkeypatch.setenv(variable, "mine")
    assert pango.pango_settings() == {variable: f"mine{os.pathsep}{(tmp_path / library).parent}"}


def test_a_pango_that_will_not_load_is_reported_with_the_reason(coclang, tmp_path, monkeypatch):
    Path("weasyprint").mkdir()
    Path("weasyprint/__init__.py").write_text("raise OSError('incompatible architecture')")
    Path("f.coc").write_text("a = 1")
    monkeypatch.syspath_prepend(tmp_path)
    assert "the system says: incompatible architecture" in coclang("build", "f.coc", "--no-cache").err
