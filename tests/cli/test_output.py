"""Output is written whole or not at all, whatever happens on the way."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COCLANG = [sys.executable, "-m", "coclang"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals, links or pipes")


@pytest.fixture(autouse=True)
def earlier_output(coclang):
    Path("f.coc").write_text("a = 1")
    Path("f.html").write_text("earlier")


def assert_untouched():
    assert Path("f.html").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["f.coc", "f.html"]


def test_a_failed_build_leaves_the_earlier_output(coclang):
    Path("f.coc").write_text("a = 1 / 0")
    assert coclang("build", "f.coc", "-o", "f.html").status == 1
    assert_untouched()


@pytest.mark.parametrize(
    ("step", "problem", "status", "said"),
    [
        ("os.fsync", OSError(errno.ENOSPC, "No space left on device"), 1, "No space left"),
        (
            "pathlib.Path.replace",
            PermissionError(errno.EACCES, "Access is denied"),
            1,
            "open in another program",
        ),
        ("os.fsync", KeyboardInterrupt(), 130, ""),
    ],
    ids=["a full disk", "held open by a viewer", "Ctrl-C"],
)
def test_a_write_that_fails_leaves_the_earlier_output(coclang, monkeypatch, step, problem, status, said):
    def fail(*_):
        raise problem

    monkeypatch.setattr(step, fail)
    outcome = coclang("build", "f.coc", "-o", "f.html", "--no-cache")
    assert outcome.status == status
    assert said in outcome.err
    assert_untouched()


def test_a_workbook_is_never_written_over_the_data(coclang):
    data = (Path(__file__).parent.parent / "data/files/rates.xlsx").read_bytes()
    Path("rates.xlsx").write_bytes(data)
    Path("f.coc").write_text('table t from "rates.xlsx" sheet "Rates" range "A3:B6"')
    outcome = coclang("build", "f.coc", "-o", "rates.xlsx")
    assert (outcome.status, Path("rates.xlsx").read_bytes()) == (1, data)
    assert "is read by this filing" in outcome.err


@posix_only
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_nor_is_output_written_over_a_link_to_an_input(coclang, link):
    link("f.coc", "out.html")
    assert coclang("build", "f.coc", "-o", "out.html").status == 1
    assert Path("f.coc").read_text() == "a = 1"


def test_two_builds_at_once_leave_one_whole_file():
    builds = [subprocess.Popen([*COCLANG, "build", "f.coc"]) for _ in range(2)]
    assert [build.wait() for build in builds] == [0, 0]
    subprocess.run([*COCLANG, "build", "f.coc", "--no-cache", "-o", "alone.pdf"], check=True)
    assert Path("f.pdf").read_bytes() == Path("alone.pdf").read_bytes()
    assert not list(Path().glob(".*"))


@posix_only
def test_a_closed_pipe_ends_quietly():
    Path("f.coc").write_text("table t from 1..10000 key n { x = n / 7 }")
    with subprocess.Popen([*COCLANG, "eval", "f.coc"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.read(1)
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)


def test_ctrl_c_is_not_lost_inside_a_finalizer():
    script = """
import time
from importlib import import_module
cli = import_module("coclang.cli.main")

class Interrupted:
    def __del__(self):
        raise KeyboardInterrupt

def run(arguments):
    Interrupted()
    for _ in range(500):
        time.sleep(0.01)
    return 0

cli._run = run
cli.program()
"""
    run = subprocess.run([sys.executable, "-c", script, "methods"], capture_output=True, check=False)
    assert (run.returncode, run.stderr) == (130, b"")


@posix_only
def test_watch_follows_edits_and_keeps_the_last_good_output():
    Path("t.csv").write_text("k,x\nA,1\n")
    Path("f.coc").write_text('table t from "t.csv"\ntotal = sum(t.x) * 1%')
    command = [*COCLANG, "watch", "f.coc", "-o", "f.html"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watch:

        def next_build():
            said = ""
            while not said.endswith(("Wrote f.html\n", "is fixed\n")):
                said += watch.stdout.readline() or pytest.fail(said)
            return said

        try:
            next_build()
            Path("t.csv").write_text("k,x\nA,25\n")
            assert "total: 1.00% -> 25.00%" in next_build()
            good = Path("f.html").read_bytes()
            Path("f.coc").write_text('table t from "t.csv"\ntotal = sum(t.y) * 1%')
            assert "has no column `y`" in next_build()
            assert Path("f.html").read_bytes() == good
            Path("f.coc").write_text('table t from "t.csv"\ntotal = sum(t.x) * 0.5%')
            assert "total: 25.00% -> 12.50%" in next_build()
            Path("style").mkdir()
            Path("style/house.css").write_text("h1 { color: #123456 }")
            Path("style").rename("report_templates")
            next_build()
            assert "#123456" in Path("f.html").read_text(encoding="utf-8")
        finally:
            watch.send_signal(signal.SIGINT)
        assert (watch.stdout.read(), watch.wait()) == ("", 0)


@posix_only
@pytest.mark.parametrize("words", [("check",), ("check", "--json"), ("fmt", "--check")])
def test_a_closed_pipe_does_not_hide_a_failure(words):
    Path("f.coc").write_text("a =  nope")
    reader, writer = os.pipe()
    os.close(reader)
    assert (
        subprocess.run([*COCLANG, *words, "f.coc"], stdout=writer, stderr=writer, check=False).returncode == 1
    )
    os.close(writer)


@posix_only
def test_a_template_that_leads_out_of_the_root_is_named(coclang):
    Path("report_templates").mkdir()
    Path("report_templates/house.css").symlink_to("../../elsewhere.css")
    assert '"house.css" is outside' in coclang("build", "f.coc", "-o", "f.html").err
