from contextlib import nullcontext
from dataclasses import dataclass

import pytest

from coclang.cli import main
from coclang.output.pdf.pool import Pool
from coclang.output.pdf.writer import PdfWriter


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def coclang(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def _typesetting_pool():
    pool = Pool(1)
    yield pool
    pool.close()


@pytest.fixture
def shared_typesetter(_typesetting_pool, monkeypatch):
    """Lets every PDF use one process, since starting it takes longer than a small filing does."""
    monkeypatch.setattr(PdfWriter, "_working", lambda _: nullcontext(_typesetting_pool))
