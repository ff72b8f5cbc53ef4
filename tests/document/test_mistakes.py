"""Each mistake in a document is one error, at its place, with its remedy."""

import pytest
from composed import INSURERS, fault_of

PAID = "table paid key year, age {\n| year | age | amount |\n| 2016 | 1 | $400 |\n}\nschedule s { a = 1; b = 2 }\n"


@pytest.mark.parametrize(
    ("statement", "place", "words"),
    [
        ("show insurers { colums = [k] }", "colums", "no setting `colums`; did you mean `columns`"),
        ("show insurers { columns = [groth] }", "groth", "not defined; did you mean `growth`"),
        ("show insurers { sort = k; sort = yield }", "sort", "set twice"),
        ("show insurers { numbers = 3 }", "3", "`true` or `false`"),
        ("show insurers { blocks = 1.5 }", "1.5", "whole number"),
        ('show insurers { rows = ["Aldr"] }', '"Aldr"', 'no row Aldr; did you mean "Alder"'),
        ("show insurers { rows = k > 9% }", "k > 9%", "is_shown = k > 9%"),
        ("show insurers { subtotal = sum(k) }", "sum(k)", "needs groups"),
        ("show insurers { footer = s.a }", "s.a", "which column; under(COLUMN = s.a)"),
        ("show insurers { footer = [dcf, sum(k)] }", "sum(k)", "two figures under `k`"),
        ("show insurers { footer = stdev(k) }", "stdev(k)", "only the plain"),
        ("show insurers { across = k }", "k", "names a key"),
        ('show insurers { column k as "0.0q" }', '"0.0q"', "Excel"),
        ("show insurers, dcf", "dcf", "cannot share a table"),
        ("show paid { across = age; blocks = 2 }", "2", "does not go with"),
        ('show s { numbers = ["1"] }', '["1"]', "2 lines; 1 number"),
        ('show s { numbers = ["1", "1"] }', '["1", "1"]', "two lines are numbered 1"),
        ('show s { headings = ["A"] }', '["A"]', "side by side"),
        ("show s { lines = [insurers.k] }", "insurers.k", "is a column"),
        ("chart pie insurers", "pie", "`lines`, `bars`, `scatter` or `range`"),
        ("chart lines dcf", "chart lines dcf", "not a column"),
        ("chart scatter insurers", "chart scatter insurers", "x = ..."),
        ("subtitle = Paid", "Paid", "not defined"),
        ("describe dcf", "describe dcf", "does not belong in an exhibit"),
        ('text "{ref(dcf)}"', "{ref(dcf)}", "not shown anywhere; show dcf"),
        ('text """{ref("AA")}"""', '"AA"', 'no exhibit "AA"'),
        ('text "{insurers.k}"', "{insurers.k}", "whole column; :list"),
        ('text "{dcf:chnage}"', "{dcf:chnage}", "did you mean `change`"),
        ('text "{dcf - dcf:up|down}"', "{dcf - dcf:up|down}", "zero; up|down|unchanged"),
        ('text "{s.a:points}"', "{s.a:points}", "for a percentage"),
        ('text "So.[^1]"', '"So.[^1]"', "has no text"),
        ('attach "notes.txt"', '"notes.txt"', "not a PDF"),
        ('attach "absent.pdf"', '"absent.pdf"', "absent.pdf"),
    ],
)
def test_in_an_exhibit(statement, place, words):
    message, hints, text = fault_of(
        f'{INSURERS}{PAID}exhibit "A" "T" {{\n{statement}\n}}', {"notes.txt": "Notes"}
    )
    assert text == place
    assert [word for word in words.split("; ") if word not in f"{message} {hints}"] == [], (message, hints)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('testimony "T" { q "Why?" }', "no answer"),
        ('testimony "T" { a "So." }', "no question"),
        ('testimony "T" { line_numbers = "pages" }', '"page", "continuous" or "none"'),
        ('testimony "T" { exhibits = ["Z"] }', 'no exhibit "Z"'),
        ('testimony "T" { id = "A" }\nexhibit "A" "T" { text "So." }', 'two parts have the ID "A"'),
        ('filing "F" { paper = "tabloid" }', '"letter", "legal" or "a4"'),
        ('filing "F" { contents = "no" }', "`true` or `false`"),
    ],
)
def test_elsewhere(text, words):
    assert words in fault_of(f"x = 1\n{text}")[0]
