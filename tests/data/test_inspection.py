import json
from pathlib import Path

import pytest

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
