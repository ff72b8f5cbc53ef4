import pytest

FILING = """\
filing "Made-Up Study" { headline = cost }
sample insurers "Insurers" from "insurers.csv" source "Made-up figures" {
  column yield "Dividend yield"
  column growth "Growth"
  k "DCF result" = yield + growth
}
dcf "DCF estimate" = mean(insurers.k)
flotation "Flotation allowance" = select 0.25% because "Issuing stock costs <b>money</b></script>"
cost "Cost of equity" = dcf + flotation
check flotation < 5% because "The allowance is small"

exhibit "1" "Companies" {
  show insurers { footer = dcf; footer = max(growth) }
  chart bars insurers.yield, insurers.growth "Yield and growth"
}
exhibit "2" "Cost of Equity" { show dcf, flotation, cost }
testimony "Direct Testimony" {
  q "What return do investors require?"
  a "They require {cost}, or {cost * 2} over two years."
}
"""


@pytest.fixture
def filing(tmp_path):
    """Its results are 9.0% and 11.0%, their mean is 10.0%, and the cost is 10.25%."""
    (tmp_path / "insurers.csv").write_text("company,yield,growth\nAlder,3.0%,6.0%\nBirch,4.0%,7.0%\n")
    (tmp_path / "study.coc").write_text(FILING)
    return tmp_path / "study.coc"
