import pytest
from sample_document import exhibit, filing, grid

from coclang.document import model as m
from coclang.output.pdf import pool


def made_of(rows=2, words="Why?", **settings):
    testimony = m.Testimony("T", "Testimony", (m.Question(words), m.Answer((m.Paragraph("Because."),))))
    parts = (testimony, exhibit("A", "First", grid(rows, 1, label="{}")), exhibit("B", "Second", grid(2, 2)))
    return filing(*parts, contents=True, **settings)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("COCLANG_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "pages"


@pytest.fixture
def jobs(monkeypatch):
    """The jobs that are sent to be typeset."""
    sent, submit = [], pool.Pool.submit
    monkeypatch.setattr(pool.Pool, "submit", lambda *given: sent.append(given[-1]) or submit(*given))
    return sent


@pytest.mark.parametrize(
    ("edit", "redone"),
    [({}, 0), ({"words": "How?"}, 1), ({"rows": 3}, 1), ({"rows": 50}, 2), ({"draft": True}, 4)],
    ids=["nothing", "wording", "data", "page count, which moves the contents", "every page"],
)
def test_only_what_changed_is_laid_out_and_the_bytes_are_those_of_a_cold_build(pdf_of, jobs, edit, redone):
    pdf_of(made_of())
    jobs.clear()
    cached = pdf_of(made_of(**edit))
    assert len(jobs) == redone
    assert cached == pdf_of(made_of(**edit), use_cache=False)


@pytest.mark.parametrize("name", ["house.css", "exhibit.html"])
def test_an_edited_template_is_noticed(pdf_of, house, name):
    texts = {"house.css": "h1 { font-size: 1Xpt }", "exhibit.html": "X{{ body }}"}
    before, after = (pdf_of(made_of(), house({name: texts[name].replace("X", digit)})) for digit in "45")
    assert before != after == pdf_of(made_of(), house({}), use_cache=False)


@pytest.mark.parametrize("damage", [lambda _: b"", lambda entry: entry[:-9], lambda entry: entry.swapcase()])
def test_a_damaged_cache_is_rebuilt_in_silence(pdf_of, folder, damage):
    cold = pdf_of(made_of())
    for path in folder.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert pdf_of(made_of()) == cold


def test_a_cache_that_cannot_be_written_is_done_without(pdf_of, folder):
    folder.parent.write_text("a file where the folder should be")
    assert pdf_of(made_of()).startswith(b"%PDF")


def test_without_the_cache_nothing_is_kept(pdf_of, folder):
    pdf_of(made_of(), use_cache=False)
    assert not folder.exists()
