import pytest

FILING = """\
free "Risk-free rate" = 3%
table insurers from "insurers.csv" {
  k "CAPM result" = capm(free, beta, 7%)
  INSIDE_TABLE
}
schedule static { cost = free + 5% }
lcm = loss_cost_multiplier(10%, 12%, 3%, 5%)
method own(amount "Amount", share = 1) {
  part = amount * share
  INSIDE_METHOD
}
report "R" {
  INSIDE_REPORT
}
TOP
"""
COLUMNS = ["company", "beta", "k"]


@pytest.fixture
def offered(editor):
    def fill(slot, line):
        text = FILING.replace(slot, line)
        for other in ("INSIDE_TABLE", "INSIDE_METHOD", "INSIDE_REPORT", "TOP"):
            text = text.replace(other, "")
        return text

    def items(line, slot="TOP"):
        """Typed into a filing that was sound a moment ago."""
        editor.type("a.coc", fill(slot, ""))
        editor.diagnostics("a.coc")
        editor.type("a.coc", fill(slot, line).replace("^", ""))
        found = editor.ask("completion", "a.coc", fill(slot, line))
        return {item["label"]: item for item in sorted(found, key=lambda item: item["sortText"])}

    editor.save({"insurers.csv": "Company,Beta\nAlder,1.0\n"})
    return items


def test_names_and_methods(offered):
    items = offered("x = 1 + fr^")
    assert {"free", "insurers", "static", "own", "capm", "mean"} <= set(items)
    assert not {"beta", "cost", "amount", "negate"} & set(items)
    assert items["free"]["detail"] == "Risk-free rate"
    assert "market risk" in items["capm"]["documentation"]["value"]


@pytest.mark.parametrize(
    ("line", "slot", "expected"),
    [
        ("x = mean(insurers.^", "TOP", COLUMNS),
        ("x = mean(insurers.be^)", "TOP", COLUMNS),
        ("x = top.static.^", "TOP", ["cost"]),
        ("x = own(1).^", "TOP", ["amount", "share", "part"]),
        ('text "It is {mean(insurers.^)}."', "INSIDE_REPORT", COLUMNS),
        ('text """It is\n{free} and {static.^\n"""', "INSIDE_REPORT", ["cost"]),
        ("x = free.^", "TOP", []),
        ("x = 1.^", "TOP", []),
        ("# insurers.^", "TOP", []),
        ('x = 1 source "insurers.^"', "TOP", []),
        ('x = 1 source "{insurers.^"', "TOP", COLUMNS),
        ('text "It is {free}. The insurers.^"', "INSIDE_REPORT", []),
        ('text "A brace: {{insurers.^"', "INSIDE_REPORT", []),
    ],
)
def test_after_a_dot(offered, line, slot, expected):
    assert list(offered(line, slot)) == expected


def test_the_lines_of_a_library_methods_result(offered):
    assert offered("x = lcm.^")["formula"]["detail"] == "Formula loss cost multiplier"


@pytest.mark.parametrize(
    ("line", "slot", "first"),
    [
        ("y = ^", "INSIDE_TABLE", COLUMNS),
        ("y = ^", "INSIDE_METHOD", ["amount", "share", "part"]),
        ("x = sum(insurers.k where ^", "TOP", COLUMNS),
        ("x = sum(insurers.k where b^)", "TOP", COLUMNS),
        ("x = static with { ^ }", "TOP", ["cost"]),
        ("show insurers { columns = [^] }", "INSIDE_REPORT", COLUMNS),
        ("show insurers { sort = ^ }", "INSIDE_REPORT", COLUMNS),
        ("x = capm(^", "TOP", ["risk_free =", "beta =", "premium =", "size_premium ="]),
        ("x = capm(\n  risk_free = max(1%, 2%),\n  b^\n)", "TOP", ["beta =", "premium ="]),
        ("x = own(^)", "TOP", ["amount =", "share ="]),
    ],
)
def test_the_nearest_come_first(offered, line, slot, first):
    assert list(offered(line, slot))[: len(first)] == first


def test_a_functions_options(offered):
    assert {"weights =", "trim =", "by ="} <= set(offered("x = mean(insurers.k, ^)"))
    assert "weights =" not in offered("x = mean(insurers.k, by = ^)")


def test_a_name_that_has_only_just_been_typed(offered):
    assert "fresh" in offered("fresh = 1\nx = f^")
