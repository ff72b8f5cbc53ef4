import json
from pathlib import Path

import pytest
from support import ROOT, Memory, compile_text

from coclang.base.files import Loader
from coclang.data.inspection import inspect, inspect_data, inspect_text
from coclang.data.model import ReadRequest


@pytest.fixture
def arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("Bond Yields.csv").resolve()
    path.write_text("Yields\n\nDate;Yield (%)\n31.01.2020;1,5\n28.02.2020;.\n", encoding="utf-16")
    return Loader(tmp_path), path, ReadRequest("")


def test_text(arguments):
    assert inspect_text(*inspect(*arguments)) == (
        "file           Bond Yields.csv\n"
        "encoding       UTF-16\n"
        "delimiter      semicolon\n"
        "decimal mark   comma\n"
        "header         row 3\n"
        "data           2 rows, in A3:B5\n"
        "rows not read  1\n"
        "\n"
        "   name   header     type    missing  first       last\n"
        "A  date   Date       date    0        2020-01-31  2020-02-28\n"
        "B  yield  Yield (%)  number  1        1.5         1.5\n"
        "\n"
        'table bond_yields from "Bond Yields.csv" decimal "," {\n'
        '  column date "Date"\n'
        '  column yield "Yield (%)" unit 1%\n'
        "}\n"
    )


def test_json(arguments):
    facts = json.loads(json.dumps(inspect_data(*inspect(*arguments))))
    assert (facts["header_row"], facts["rows"], facts["range"]) == (3, 2, "A3:B5")
    assert [(column["first"], column["missing"]) for column in facts["columns"]] == [
        ("2020-01-31", 0),
        (1.5, 1),
    ]


FILES = {
    "names that clash": "Year,Gold*,Gold,Gold,gold_c\n2020,1.5,2.5,3.5,4.5\n2021,2.5,3.5,4.5,5.5\n",
    "a bad cell": "co,a,b\nA,1.5,980\nB,2.5,98O\nC,3.5,970\n",
    "a long table": "year,age,paid\n2019,12,100\n2019,24,150\n2020,12,110\n",
    "a first column that repeats": "sector,co,beta\nGas,A,0.5\nGas,B,0.7\n",
    "a first column with gaps": "sector,co,beta\nGas,A,0.5\n,B,0.7\n",
    "dates in doubt": "date,v\n01/02/2020,1.5\n01/03/2020,2.5\n",
    "years and months": "Date,P\n2008.01,1.5\n2008.1,2.5\n2008.11,3.5\n",
    "odd headers": 'Select,"12"" pipe",{x},%,30 Yr\nA,1.5,2.5,3.5,4.5\nB,2.5,3.5,4.5,5.5\n',
    "two tables": ",Paid,,Due,\nYear,Low,High,Low,High\n2019,1,2,3,5\n2020,2,3,4,7\n\nco,v\nA,1.5\n",
    "no header": "A,1.5\nB,2.5\n",
}


@pytest.mark.parametrize("name", ["data.csv", "2020 Table.csv", "filing.csv", "top.csv"])
@pytest.mark.parametrize("case", FILES)
def test_the_statement_builds(case, name):
    files = {name: FILES[case]}
    facts = inspect_data(*inspect(Loader(ROOT, Memory(files)), ROOT / name, ReadRequest("")))
    assert [
        str(found) for found in compile_text(facts["statement"], files).diagnostics() if found.is_error
    ] == []
