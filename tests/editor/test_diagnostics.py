import pytest
from support import PROJECT


def marked(editor, name):
    return [(editor.covered(name, found["range"]), found["message"]) for found in editor.diagnostics(name)]


def test_unsaved_text_is_checked_as_it_is_typed(editor):
    editor.save({"a.coc": "x = 1\n"})
    editor.type("a.coc", "growth = 5%\nx = growht + 1%\n")
    assert marked(editor, "a.coc") == [("growht", "`growht` is not defined\nhint: did you mean `growth`?")]
    editor.type("a.coc", "growth = 5%\nx = growth + 1%\n")
    assert marked(editor, "a.coc") == []


def test_a_burst_of_typing_ends_with_its_last_text(editor):
    for number in range(30):
        editor.type("a.coc", f"x = unknown{number}\n")
    assert [text for text, _ in marked(editor, "a.coc")] == ["unknown29"]


def test_each_stage_reports(editor):
    editor.type(
        "a.coc",
        'a = 1 +* 2\nb = 1 / 0\ncheck 1 > 2 because "Never"\nreport "R" { text "It is 4.5% now." }\n',
    )
    found = {one["range"]["start"]["line"]: one["severity"] for one in editor.diagnostics("a.coc")}
    assert found == {0: 1, 1: 1, 2: 1, 3: 2}


def test_a_fault_in_an_included_file_is_shown_there_and_cleared(editor):
    editor.save({"main.coc": 'use "parts/b.coc"\n', "parts/b.coc": "y = x * 2\n"})
    editor.type("main.coc")
    assert [text for text, _ in marked(editor, "parts/b.coc")] == ["x"]
    editor.type("main.coc", 'use "parts/b.coc"\nx = 1\n')
    assert marked(editor, "parts/b.coc") == []


def test_a_part_is_checked_in_the_filing_that_uses_it(editor):
    editor.save(
        {
            "main.coc": 'x = 4\nuse "parts/middle.coc"\n',
            "parts/middle.coc": 'use "deep/b.coc"\n',
            "parts/deep/b.coc": 'table t from "../../t.csv"\ny = x * sum(t.n)\ntie y to 12\n',
            "t.csv": "k,n\na,1\nb,2\n",
        }
    )
    editor.type("parts/deep/b.coc")
    assert marked(editor, "parts/deep/b.coc") == []


def test_in_git_the_filing_may_lie_in_another_folder(editor):
    editor.save(
        {".git/HEAD": "", "auto/main.coc": 'x = 4\nuse "../common/b.coc"\n', "common/b.coc": "y = x\n"}
    )
    editor.type("common/b.coc")
    assert marked(editor, "common/b.coc") == []


def test_a_filing_that_another_extends_is_checked_as_itself(editor):
    editor.save({"old.coc": "x = 1\ntie x to 2\n", "new.coc": 'extends "old.coc"\noverride x = 2\n'})
    editor.type("old.coc")
    assert [found["range"]["start"]["line"] for found in editor.diagnostics("old.coc")] == [1]


def test_files_that_include_each_other_are_reported(editor):
    editor.save({"a.coc": 'use "b.coc"\n', "b.coc": 'use "a.coc"\n'})
    editor.type("a.coc")
    assert "includes itself" in editor.diagnostics("b.coc")[0]["message"]


def test_closing_a_file_goes_back_to_what_is_saved(editor):
    editor.save({"main.coc": 'use "b.coc"\ny = x\n', "b.coc": "x = 1\n"})
    editor.type("main.coc")
    editor.type("b.coc", "other = 1\n")
    assert [text for text, _ in marked(editor, "main.coc")] == ["x"]
    editor.close("b.coc")
    editor.wait_until(lambda: not editor.shown("main.coc"))


def test_data_that_appears_or_changes_is_noticed_unasked(editor):
    editor.type("a.coc", 'table t from "t.csv"\ncheck sum(t.n) == 3 because "It is three"\n')
    assert "there is no file" in editor.diagnostics("a.coc")[0]["message"]
    editor.save({"t.csv": "k,n\na,1\nb,2\n"})
    editor.wait_until(lambda: not editor.shown("a.coc"))
    editor.asked.clear()
    editor.save({"t.csv": "k,n\na,1\nb,5\n"})
    editor.wait_until(lambda: editor.shown("a.coc") and "workspace/inlayHint/refresh" in editor.asked)
    assert "It is three" in editor.shown("a.coc")[0]["message"]


def test_a_fault_in_the_library_is_at_the_call_and_leads_inside(editor):
    editor.type("a.coc", "x = irr([1, 2], [0, 1])\n")
    (found,) = editor.diagnostics("a.coc")
    assert editor.covered("a.coc", found["range"]) == "irr([1, 2], [0, 1])"
    assert found["relatedInformation"][-1]["location"]["uri"].endswith("/library/present_value.coc")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_positions_count_as_the_editor_does(editor, ending):
    editor.type("a.coc", ending.join(["# a form feed \f and \u2028 end no line", 'x "𝛽 é" = nothing', ""]))
    (found,) = editor.diagnostics("a.coc")
    # The beta is two UTF-16 units.
    assert found["range"] == {"start": {"line": 1, "character": 11}, "end": {"line": 1, "character": 18}}


def test_an_editor_may_count_in_bytes(utf8_editor):
    utf8_editor.type("a.coc", 'x "𝛽 é" = nothing + y\ny = 7\n')
    assert utf8_editor.diagnostics("a.coc")[0]["range"]["start"] == {"line": 0, "character": 14}
    assert "**7**" in utf8_editor.ask("hover", "a.coc", "+ ^y")["contents"]["value"]


@pytest.mark.parametrize(
    "uri", ["file:///c%3A/Rate%20Filings/d%C3%A9p%C3%B4t.coc", "file:///C:/Filings/a.coc"]
)
def test_a_windows_uri_comes_back_as_it_was_sent(editor, uri):
    editor.type(uri, "x = 1\r\ny = x + z\r\n")
    assert [text for text, _ in marked(editor, uri)] == ["z"]
    assert [found["uri"] for found in editor.ask("definition", uri, "= ^x")] == [uri]


def test_a_folder_reached_by_a_link_keeps_that_spelling(editor):
    editor.save({"real/main.coc": 'use "b c.coc"\n', "real/b c.coc": "y = x\n"})
    try:
        (editor.folder / "link").symlink_to(editor.folder / "real")
    except OSError:
        pytest.skip("this system makes no links")
    editor.type("link/main.coc")
    assert [text for text, _ in marked(editor, "link/b c.coc")] == ["x"]


def test_a_file_that_cannot_be_read_is_reported_and_answers_nothing(editor):
    editor.type("a.coc", "x = 1\n\0")
    assert "not a text file" in editor.diagnostics("a.coc")[0]["message"]
    assert editor.ask("hover", "a.coc", "^x") is None
    assert editor.ask("completion", "a.coc", "^x") == []


def test_a_part_of_a_real_filing_is_sound(editor):
    part = PROJECT / "filings" / "nc2020" / "multiplier.coc"
    editor.type(part.as_uri(), part.read_text(encoding="utf-8"))
    assert editor.diagnostics(part.as_uri()) == []
    assert "**2.732**" in editor.ask("hover", part.as_uri(), "tie lcm.^formula")["contents"]["value"]
