from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree
from rendering import render_word
from sample_document import sample_document

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}


class WordFile:
    """A .docx, to be searched by XPath."""

    def __init__(self, content):
        self.content = content
        with ZipFile(BytesIO(content)) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.trees = {
            name: etree.fromstring(xml) for name, xml in self.files.items() if name.endswith(".xml")
        }

    def find(self, path, within="document"):
        """`within` is an element, or the name of one of the parts."""
        root = self.trees[f"word/{within}.xml"] if isinstance(within, str) else within
        return root.xpath(path, namespaces=NAMESPACES)

    def text(self, element):
        signs = {"tab": "\t", "br": "\n"}
        pieces = self.find(".//w:t | .//w:r/w:tab | .//w:br", element)
        return "".join(signs.get(etree.QName(piece).localname, piece.text or "") for piece in pieces)

    def paragraphs(self, style):
        return [self.text(one) for one in self.find(f'//w:p[w:pPr/w:pStyle/@w:val="{style}"]')]

    def rows(self, table):
        return [[self.text(cell) for cell in self.find("w:tc", row)] for row in self.find("w:tr", table)]


@pytest.fixture(scope="session")
def word_of():
    return lambda *given, **options: WordFile(render_word(*given, **options))


@pytest.fixture(scope="session")
def sample(word_of):
    return word_of(sample_document())
