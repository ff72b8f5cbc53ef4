import pytest
from pdf_reading import read_pages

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
