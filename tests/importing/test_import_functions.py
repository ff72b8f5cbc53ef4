"""Each of Excel's functions, against a result worked by hand or given in Excel's help."""

from datetime import date

import pytest
from made_workbooks import imported, values

DATA = [
    ["Claim", "Line", "Year", "Paid", "Reserve", "Closed"],
    ["C1", "Auto", 2019, 100, 10, date(2020, 1, 31)],
    ["C2", "Home", 2019, 200, None, date(2020, 6, 30)],
    ["C3", "auto", 2020, 300, 30, date(2021, 1, 31)],
    ["C4", "Home", 2021, 400, "n/a", date(2021, 7, 15)],
    ["C5", "Auto", 2021, 500, 50, date(2022, 1, 31)],
]
BANDS = [["From", "Rate"], [0, 0.1], [250, 0.2], [450, 0.35]]
FLOWS = [["Year", 0, 1, 2], ["Flow", -100, 10, 110]]
INPUTS = [["Claim", "C3"], ["Choice", 2], ["Zero", 0], ["Typed as text", "5"], ["Column", "Paid"]]

CASES = {
    # Excel's own rules
    "-2^2": 4,
    "2^3^2": 64,
    "2^-1": 0.5,
    "50%*8": 4,
    "Data!E3+1": 1,
    "In!B4*2": 10,
    "SUM(In!B2:B4)": 2,
    "(In!B2>1)*7": 7,
    "IFERROR(1/In!B3,9)": 9,
    "IFERROR(Data!E5*2,-1)": -1,
    "IFERROR(LN(In!B3),3)": 3,
    'IFERROR(VLOOKUP("none",Data!A2:D6,4,FALSE),8)': 8,
    'IF(ISNA(MATCH("none",Data!A2:A6,0)),1,2)': 1,
    'IF(Data!B4="AUTO",1,0)': 1,
    'IF(Data!E5="n/a",1,0)+IF(Data!E3="",10,0)': 11,
    "IF(AND(In!B2>1,OR(In!B3=1,NOT(In!B2=3))),1,0)": 1,
    "IF(ISNUMBER(Data!E5),1,2)+IF(ISBLANK(Data!E3),10,20)": 12,
    "_xlfn.IFS(In!B2=1,10,In!B2=2,20)+_xlfn.SWITCH(In!B2,1,1,2,2,3)": 22,
    "SUMPRODUCT(Data!D5:D8+1)": 904,
    'COUNTIF(Data!B2:B8,"<>Home")+10*COUNTIF(Data!B2:B8,"")': 25,
    # Aggregates
    "SUM(Data!D:D)": 1500,
    "SUM(Data!D2:E4)": 640,
    "SUM(Data!A1:E1048576)": 11_690,
    "IF(AND(Data!D2:D6>50),1,0)+IF(OR(Data!D2:D6>500),10,0)": 1,
    "SUM(Data!D3:D6)": 1400,
    "AVERAGE(Data!E2:E6)": 30,
    "AVERAGE(Data!D2:D6,900)": 400,
    "MEDIAN(Data!D2:D6)+MIN(Data!D2:D6,50)+MAX(Data!E2:E6)": 400,
    "COUNT(Data!E2:E6)+10*COUNTA(Data!E2:E6)": 43,
    "PRODUCT(Bands!B2:B4)": 0.007,
    "STDEV(Data!D2:D6)^2": 25_000,
    "VARP(Data!D2:D6)": 20_000,
    "LARGE(Data!D2:D6,2)+SMALL(Data!D2:D6,1)": 500,
    "QUARTILE(Data!D2:D6,1)+PERCENTILE(Data!D2:D6,0.9)": 660,
    "RANK(Data!D3,Data!D2:D6)": 4,
    "TRIMMEAN(Data!D2:D6,0.4)": 300,
    "GEOMEAN(2,8)": 4,
    "SUBTOTAL(9,Data!D2:D6)": 1500,
    "SUMPRODUCT(Data!D2:D6,Data!E2:E6)": 35_000,
    """SUMPRODUCT((Data!B2:B6="Home")*Data!D2:D6)""": 600,
    "SUMPRODUCT(--(Data!D2:D6>250))": 3,
    'SUMIF(Data!B:B,"Auto",Data!D:D)': 900,
    'SUMIF(Data!D2:D6,">250")': 1200,
    'SUMIFS(Data!D2:D6,Data!B2:B6,"Home",Data!C2:C6,">="&2020)': 400,
    'SUMIFS(Data!D2:D6,Data!B2:B6,"Boat")': 0,
    'SUMIFS(Data!D2:D6,Data!F2:F6,"<"&DATE(2021,1,1))': 300,
    'COUNTIF(Data!B2:B6,"<>Home")+10*COUNTIFS(Data!C2:C6,2021,Data!D2:D6,">400")': 13,
    "AVERAGEIF(Data!C2:C6,2021,Data!D2:D6)": 450,
    'AVERAGEIFS(Data!D2:D6,Data!B2:B6,"Home")': 300,
    '_xlfn.MAXIFS(Data!D2:D6,Data!B2:B6,"Home")': 400,
    "SLOPE(Data!E2:E6,Data!D2:D6)+INTERCEPT(Data!E2:E6,Data!D2:D6)": 0.1,
    "CORREL(Data!E2:E6,Data!D2:D6)+FORECAST(700,Data!E2:E6,Data!D2:D6)": 71,
    "_xlfn.COVARIANCE.S(Data!D2:D6,Data!E2:E6)": 4000,
    # Lookups
    "VLOOKUP(In!B1,Data!A:D,4,FALSE)": 300,
    'VLOOKUP("home",Data!B2:D6,3,0)': 200,
    "VLOOKUP(Data!D4,Bands!A2:B4,2)": 0.2,
    "VLOOKUP(In!B1,Data!A1:E6,MATCH(In!B5,Data!A1:E1,0),FALSE)": 300,
    "LOOKUP(500,Bands!A2:A4,Bands!B2:B4)": 0.35,
    "LOOKUP(In!B2,{1,2,3},{10,20,30})": 20,
    "HLOOKUP(In!B2,Flows!B1:D2,2,FALSE)": 110,
    "INDEX(Data!D2:D6,MATCH(In!B1,Data!A2:A6,0))": 300,
    'INDEX(Data!A1:E6,MATCH(In!B1,Data!A1:A6,0),MATCH("Reserve",Data!A1:E1,0))': 30,
    "INDEX(Data!D2:D6,In!B2)+MATCH(In!B1,Data!A1:A6,0)": 204,
    '_xlfn.XLOOKUP("C9",Data!A2:A6,Data!D2:D6,-1)+_xlfn.XLOOKUP(In!B1,Data!A2:A6,Data!D2:D6)': 299,
    "CHOOSE(In!B2,5,6,7)": 6,
    "OFFSET(Data!D1,In!B2,0)+SUM(OFFSET(Data!D2,1,0,2,1))": 700,
    'INDIRECT("Data!D"&3)': 200,
    "choice*3": 6,
    # Rounding
    "ROUND(2.345,2)+ROUND(1250,-2)": 1302.35,
    "ROUNDUP(-2.341,2)": -2.35,
    "ROUNDDOWN(2.349,In!B2)+TRUNC(-1.7)+INT(-1.2)": -0.66,
    "MROUND(10,3)+CEILING(2.1,0.5)+FLOOR(7,5)+MOD(-3,2)": 17.5,
    "LOG(8,2)+LOG10(100)+SQRT(ABS(-9))+POWER(2,3)+SIGN(-4)": 15,
    # Finance
    "NPV(0.1,Flows!C2:D2)": 100,
    "NPV(0.1,11,Flows!D2*1.1)": 110,
    "IRR(Flows!B2:D2)": 0.1,
    "XNPV(0,Data!D2:D6,Data!F2:F6)": 1500,
    "ROUND(PMT(0.08/12,10,10000),2)": -1037.03,
    "ROUND(PV(0.08/12,240,500),2)": -59_777.15,
    "ROUND(FV(0.06/12,10,-200,-500,1),2)": 2581.40,
    "ROUND(IPMT(0.1,3,3,8000),2)": -292.45,
    "NPER(0.1,0,-100,121)+RATE(2,0,-100,121)": 2.1,
    "ROUND(NORMSDIST(1.96),3)+ROUND(NORMINV(0.975,10,2),2)": 14.895,
    # Dates
    "Data!F3-Data!F2": 151,
    "YEAR(Data!F4)+MONTH(Data!F5)+DAY(Data!F5)": 2043,
    "EDATE(Data!F2,1)-DATE(2020,2,1)": 28,
    "EOMONTH(Data!F5,-1)-DATE(2020,19,0)": 0,
    "YEARFRAC(Data!F2,Data!F5)*360": 525,
    "DAYS360(Data!F2,Data!F4)": 360,
    'DATEDIF(Data!F2,Data!F5,"m")': 17,
    "Data!F2*1": 43_861,
}


@pytest.fixture(scope="module")
def result():
    # A blank row after each keeps the cases from being taken for a column.
    cases = [row for at, formula in enumerate(CASES) for row in ([f"Case {at}", f"={formula}"], [])]
    sheets = {"Cases": cases, "Data": DATA, "Bands": BANDS, "Flows": FLOWS, "In": INPUTS}
    return imported(sheets, lambda book: book.define_name("choice", "=In!$B$2"))


def test_every_function_gives_what_excel_gives(result):
    assert {str(cell): reason for cell, reason in result.untranslated.items()} == {}
    found = values(result)
    assert {formula: found[f"Cases!B{2 * at + 1}"] for at, formula in enumerate(CASES)} == pytest.approx(
        CASES
    )


def test_a_workbook_with_no_stored_results_has_no_ties(result):
    assert not [name for name in result.files if name.startswith("ties")]
    assert not result.agreeing
