import json
import re
from datetime import date

import pytest
from language_cases import CASES

from coclang.evaluate.subjects import named_values


def said(diagnostic):
    """What it says, without the source lines, which hold the expectation itself."""
    notes = [other.message for other in diagnostic.related]
    return " ".join([diagnostic.message, diagnostic.context, *diagnostic.hints, *notes])


def nearly(expected):
    if isinstance(expected, dict):
        return {key: nearly(item) for key, item in expected.items()}
    if isinstance(expected, list):
        return [nearly(item) for item in expected]
    return pytest.approx(expected, rel=1e-12, abs=1e-15) if type(expected) in (int, float) else expected


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    assert case.values or case.diagnostics
    compilation = case.compile()
    found = compilation.diagnostics()
    report = "\n\n".join(map(str, found))
    places = [(one.span.source.path.name, one.span.line, str(one.severity)) for one in found]
    assert sorted(places) == sorted(expected[:3] for expected in case.diagnostics), report
    for *place, words in case.diagnostics:
        texts = [said(one) for one, own in zip(found, places, strict=True) if own == tuple(place)]
        assert any(all(word in text for word in words) for text in texts), report
    assert not any("/" in one.context or re.search(r"\bnan\b", one.message) for one in found), report

    for name, expected in case.values.items():
        ((_, _, value),) = named_values(compilation.evaluation, [name])
        got = json.loads(json.dumps(value.plain(), default=date.isoformat))
        assert got == nearly(expected), name
        if isinstance(expected, dict):
            assert list(got) == list(expected), name
