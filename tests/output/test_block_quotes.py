import re
from zipfile import ZipFile

import coclang

FILING = 'report "R" { text """It says:\n\n> Rates shall be just.""" }'


def built(folder, ending):
    (folder / "f.coc").write_text(FILING)
    return coclang.load(folder / "f.coc").build(folder / f"f.{ending}", cache=False)


def test_html_has_a_blockquote(tmp_path):
    assert "<blockquote><p>Rates shall be just.</p>" in built(tmp_path, "html").read_text(
        encoding="utf-8"
    ).replace("\xa0", " ")


def test_word_sets_it_in_from_both_margins(tmp_path):
    with ZipFile(built(tmp_path, "docx")) as package:
        paragraphs = package.read("word/document.xml").decode().split("</w:p>")
    (quoted,) = (paragraph for paragraph in paragraphs if "Rates shall" in paragraph)
    assert re.search(r'w:left="480" w:right="480"', quoted)  # 24 points
