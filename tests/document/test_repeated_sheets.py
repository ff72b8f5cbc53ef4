"""An exhibit that is repeated for each row of a table."""

from dataclasses import replace

from composed import document_of, texts_in

from coclang.document import model as m

FILING = """
table lines {
  | line   | premium | losses |
  | "Auto" | $100    | $60    |
  | "Home" | $200    | $90    |
  ratio = losses / premium
}
exhibit "1" { each = lines; show lines }
exhibit "2" { each = lines; show lines.ratio; text "See {ref(lines.losses)} and the table in {ref(lines)}." }
"""


def test_a_sheet_cites_only_the_sheets_for_its_own_row():
    document = document_of(FILING)
    alone = {part.id: replace(document, parts=(part,)) for part in document.parts}
    said = {id: " ".join(map(m.plain, texts_in(one))) for id, one in alone.items()}
    assert "Sheet 1" not in said["1.2"] + said["2.2"]
    assert "See Exhibit 1, Sheet 2, column 2 and the table in Exhibit 1, Sheet 2." in said["2.2"]
    assert "See Exhibit 1, Sheet 1, column 2" in said["2.1"]
