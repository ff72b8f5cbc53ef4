"""What a build does with faulty columns and with formats whose decimals vary."""

from pathlib import Path


def test_a_whole_table_is_shown_with_a_warning_of_its_unreadable_column(coclang):
    Path("t.csv").write_text("k,a,b\nA,1.5,980\nB,2.5,#REF!\n")
    Path("f.coc").write_text('table t from "t.csv"\nexhibit "1" "T" { show t }')
    found = coclang("build", "f.coc", "-o", "f.html")
    assert found.status == 0
    assert "`t` is shown without its column `b`" in found.err
    assert "cell C3" in coclang("eval", "f.coc", "t.b").err


def test_a_column_in_a_scientific_format_is_shown_and_charted(coclang):
    table = 'table t from 1..3 key k { r = k / 1000 as "0.00E+00" }'
    Path("f.coc").write_text(f'{table}\nexhibit "1" "T" {{ show t; chart lines t.r }}')
    assert coclang("build", "f.coc", "-o", "f.html").status == 0
    assert "3.00E−03" in Path("f.html").read_text(encoding="utf-8")
