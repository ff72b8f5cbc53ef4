"""`coclang edits`, on Word files that python-docx and LibreOffice have changed."""

import zipfile
from pathlib import Path

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from office import convert

SOURCE = '''\
filing "Cost of Equity"
table firms "Firms" {
  | firm    | k     |
  | "Alder" | 10.0% |
  | "Birch" | 9.0%  |
}
cost "Cost of equity" = mean(firms.k) as "0.0%"

testimony "Direct Testimony" {
  heading "Summary"
  q "What is the cost of equity?"  # keep this remark
  a """
    It is {cost}, which is *quite* fair.^[See {ref(cost)}.]
    My {count(firms):words} firms are "typical".[^1]

    I have two reasons:

    - The first is risk.
    - The second is growth.

    [^1]: They are large.
    """
  q "Is that all?"
  a "Yes, it's all."
  describe cost
}
exhibit "A-1" "Firms" { show firms; show cost }
'''


class Counsel:
    def __init__(self, coclang, source=SOURCE):
        self.coclang = coclang
        Path("f.coc").write_bytes(source.encode())
        assert coclang("build", "f.coc", "-o", "f.docx").status == 0
        self.file = docx.Document("f.docx")

    def paragraph(self, words):
        return next(one for one in self.file.paragraphs if words in one.text and "toc" not in one.style.name)

    def retype(self, old, new, tracked=False):
        text = next(one for one in self.file.element.iter(qn("w:t")) if old in (one.text or ""))
        if not tracked:
            text.text = text.text.replace(old, new)
            return
        text.text, after = text.text.split(old, 1)
        marks, space = f'{nsdecls("w")} w:author="Counsel"', 'xml:space="preserve"'
        for xml in (
            f"<w:r {nsdecls('w')}><w:t {space}>{after}</w:t></w:r>",
            f'<w:ins {marks} w:id="902"><w:r><w:t {space}>{new}</w:t></w:r></w:ins>',
            f'<w:del {marks} w:id="901"><w:r><w:delText {space}>{old}</w:delText></w:r></w:del>',
        ):
            text.getparent().addnext(parse_xml(xml))

    def retype_footnote(self, old, new):
        (part,) = [one for one in self.file.part.package.iter_parts() if "footnotes" in one.partname]
        part._blob = part.blob.replace(old.encode(), new.encode())

    def add(self, after, *paragraphs):
        above = self.paragraph(after)._p
        for style, text in reversed(paragraphs):
            above.addnext(self.file.add_paragraph(text, style)._p)

    def delete(self, *words):
        for one in words:
            element = self.paragraph(one)._p
            element.getparent().remove(element)

    def send(self, *flags):
        self.file.save("edited.docx")
        outcome = self.coclang("edits", "f.coc", "edited.docx", *flags)
        assert outcome.status == 0, outcome.err
        self.report = " ".join(outcome.out.split())
        return Path("f.coc").read_bytes().decode()


@pytest.fixture
def counsel(coclang):
    return Counsel(coclang)


def test_rewording_changes_only_those_words(counsel):
    counsel.retype("which is", "and that is", tracked=True)
    counsel.retype("Summary", "Overview")
    counsel.retype("Is that all?", "Does that end it?")
    counsel.retype_footnote("are large", "are very large")
    counsel.retype_footnote("See ", "Compare ")
    assert counsel.send() == SOURCE and '+ q "Does that end it?"' in counsel.report
    expected = (
        SOURCE.replace("which is", "and that is").replace("Summary", "Overview").replace("See ", "Compare ")
    )
    expected = expected.replace("Is that all?", "Does that end it?").replace("are large", "are very large")
    assert counsel.send("--apply") == expected
    assert counsel.send("--apply") == expected and counsel.report == "There are no edits."


def test_passages_are_added_and_deleted_with_their_figures_live(counsel):
    counsel.add("firms are", ("Question", "Why 9.5%?"), ("Answer", "See Exhibit A-1, line 3, and {x} * 2."))
    counsel.add("The second", ("Testimony List", "The third is size."))
    counsel.delete("The first is", "Is that all?", "Yes, it")
    written = counsel.send("--apply")
    assert '  q "Why {cost}?"\n  a "See {ref(cost)}, and {{x}} \\* 2."\n  a """\n    I have two' in written
    assert "reasons:\n\n    - The second is growth.\n    - The third is size.\n" in written
    assert "Is that all" not in written and "Not applied" not in counsel.report


def test_a_retyped_figure_is_reported_and_the_rest_is_applied(counsel):
    counsel.retype("9.5%", "9.7%")
    counsel.retype("two", "three")
    counsel.retype("fair", "just")
    counsel.retype("10.0%", "11.0%")
    assert counsel.send("--apply") == SOURCE.replace("fair", "just")
    for words in (
        "source: 9.5% edited: 9.7%",
        "source: two edited: three",
        "Alder | 11.0%",
        "3 edits must be",
    ):
        assert words in counsel.report


def test_an_edit_to_a_passage_that_has_since_changed_is_left(counsel):
    later = SOURCE.replace("Yes, it's all.", "Yes, it's all for now.").replace("two reasons", "my reasons")
    Path("f.coc").write_bytes(later.encode())
    counsel.retype("Yes, it", "Indeed, it")
    counsel.retype("Summary", "Overview")
    assert counsel.send("--apply") == later.replace("Summary", "Overview")
    assert "has changed in the source since" in counsel.report and "1 edit must" in counsel.report


def test_an_edit_to_a_generated_answer_becomes_an_override(counsel):
    questions = [one for one in counsel.file.paragraphs if one.style.name == "Question"]
    answer = questions[2]._p.getnext()
    answer.append(parse_xml(f'<w:r {nsdecls("w")}><w:t xml:space="preserve"> I stand by it.</w:t></w:r>'))
    added = counsel.send("--apply").removeprefix(SOURCE)
    assert added.startswith(f'\noverride answer "{questions[2].text}"')
    assert "{cost}" in added and "I stand by it." in added


def test_no_edit_is_dropped_in_silence(counsel):
    counsel.retype("Cost of Equity", "Price of Equity")
    counsel.paragraph("I have two").runs[0].italic = True
    counsel.delete("Yes, it")  # which leaves its question unanswered
    assert counsel.send("--apply") == SOURCE
    for words in ("Price of Equity", "only the lettering", "this question has no answer"):
        assert words in counsel.report


def test_the_line_endings_and_the_mark_of_a_windows_file_stay(coclang):
    source = "\ufeff" + SOURCE.replace("\n", "\r\n")
    counsel = Counsel(coclang, source)
    counsel.retype("fair", "just")
    assert counsel.send("--apply") == source.replace("fair", "just")


def test_edits_and_comments_survive_libreoffice(counsel, coclang, tmp_path):
    counsel.retype("which is", "and that is", tracked=True)
    counsel.retype("Yes, it", "Indeed, it")
    counsel.file.add_comment(counsel.paragraph("Is that all?").runs, "Too curt?", "Counsel")
    counsel.file.save("edited.docx")
    (saved,) = convert([tmp_path / "edited.docx"], "docx:MS Word 2007 XML", tmp_path / "saved")
    report = coclang("edits", "f.coc", saved, "--apply").out
    assert Path("f.coc").read_text() == SOURCE.replace("which is", "and that is").replace(
        "Yes, it", "Indeed, it"
    )
    assert "f.coc:23: Counsel: Too curt?" in report and "Not applied" not in report


def test_a_damaged_or_foreign_file_is_refused(counsel, coclang):
    Path("cut.docx").write_bytes(Path("f.docx").read_bytes()[:2000])
    docx.Document().save("foreign.docx")
    with zipfile.ZipFile("entities.docx", "w") as archive:
        archive.writestr("word/document.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    Path("other.coc").write_text('report "Other" { text "Nothing alike." }')
    for filing, file, words in (
        ("f.coc", "cut.docx", "is damaged"),
        ("f.coc", "foreign.docx", "was not written by coclang"),
        ("f.coc", "entities.docx", "defines XML entities"),
        ("other.coc", "f.docx", "was not built from this filing"),
    ):
        outcome = coclang("edits", filing, file, "--apply")
        assert outcome.status == 1 and words in outcome.err


def test_a_secret_stays_live_and_is_never_typed(coclang):
    source = (
        'fee = $48,123 confidential "A price"\n'
        'testimony "Direct" {\n  q "What is it?"\n  a "The fee is {fee}."\n  q "Is it fair?"\n  a "It is."\n}\n'
    )
    counsel = Counsel(coclang, source)
    counsel.retype("The fee", "The charge")
    counsel.retype("It is.", "At $48,123, it is.")
    assert counsel.send("--apply") == source.replace("The fee", "The charge")
    assert "types something that is confidential" in counsel.report


def test_an_inherited_answer_is_overridden_and_the_earlier_filing_is_left(coclang):
    Path("earlier.coc").write_text(SOURCE)
    counsel = Counsel(coclang, 'extends "earlier.coc"\n')
    counsel.retype("fair", "just")
    written = counsel.send("--apply")
    assert 'override answer "What is the cost of equity?"' in written
    assert "*quite* just" in written and "My {count(firms):words} firms" in written
    assert Path("earlier.coc").read_text() == SOURCE
