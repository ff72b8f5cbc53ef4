"""Parts go to be laid out while later ones are composed."""

from support import compile_text

from coclang.document.parts import PartBuilder
from coclang.output.pdf.pool import Pool
from coclang.output.pdf.writer import PdfWriter
from coclang.publishing import BuildOptions, Publication, publish, render

FILING = """
filing "F" { cover = false; contents = false }
base = 4%
rate = base + 1%
exhibit "1" "Rate" { show rate }
exhibit "2" "Base" { show base }
"""


def test_a_part_is_sent_once_before_the_next_is_written_and_the_file_is_the_same(tmp_path, monkeypatch):
    events, write, submit = [], PartBuilder.write, Pool.submit
    monkeypatch.setattr(PartBuilder, "write", lambda self: events.append("write") or write(self))
    monkeypatch.setattr(Pool, "submit", lambda *given: events.append("send") or submit(*given))
    publication, options = (
        Publication(compile_text(FILING)),
        BuildOptions(tmp_path / "f.pdf", use_cache=False),
    )
    with PdfWriter(1) as writer:
        early = publish(publication, options, writer).files
        assert events == ["write", "send", "write", "send"]
        assert render(publication, publication.document, options, writer).files == early
