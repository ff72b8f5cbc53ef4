import pytest
from pdf_reading import read_pages

from coclang.base.files import Loader
from coclang.document.templates import Templates
from coclang.output.pdf.writer import PdfWriter
from coclang.output.writer import WriteRequest


@pytest.fixture(scope="session")
def pdf_writer():
    with PdfWriter() as shared:
        yield shared


@pytest.fixture(scope="session")
def pdf_of(pdf_writer):
    def render(*given, **options):
        rendered = pdf_writer.write(WriteRequest(*given, **options))
        assert rendered.warnings == ()  # anything that WeasyPrint logs is one
        return rendered.content

    return render


@pytest.fixture(scope="session")
def pages_of(pdf_of):
    return lambda *given, **options: read_pages(pdf_of(*given, **options))


@pytest.fixture
def house(tmp_path):
    """Writes files to a firm's report_templates/, and gives the templates of a filing beside it."""

    def make(files):
        for name, content in files.items():
            path = tmp_path / "report_templates" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Templates(Loader(tmp_path), tmp_path / "filing.coc")

    return make
