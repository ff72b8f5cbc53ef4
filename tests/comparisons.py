"""Filings and helpers that the tests of `diff` and `explain` share."""

from functools import cache

from support import PROJECT, compile_text

from coclang.base.files import Loader
from coclang.diff import compare
from coclang.evaluate import compile_filing

# nc2021 has only the formulas of nc2020.
FILINGS = sorted(path.stem for path in (PROJECT / "filings").glob("*.coc") if path.stem != "nc2021")
RATE_FILING = """
table paid {
  | year | age_12 | age_24  | age_36  |
  | 2021 | 100    | 150     | 165     |
  | 2022 | 300    | 390     | missing |
  | 2023 | 200    | missing | missing |
}
table picks {
  | age | factor |
  | 24  | 1.12   |
}
basis = "volume"
development = chain_ladder(paid, average = basis, latest = 2, selections = picks.factor, tail = 1.02)
severity = 10%; frequency = -2%
trend = select 5.0% indicated (1 + severity) * (1 + frequency) - 1 because "Tempered"
r = development.ultimate * (1 + trend)
"""


@cache
def filing(name):
    return compile_filing(Loader(PROJECT), PROJECT / "filings" / f"{name}.coc").evaluation


def sound(text, files=None):
    compilation = compile_text(text, files)
    assert not [str(found) for found in compilation.diagnostics() if found.is_error]
    return compilation


def compared(old, new, target=None, files=None):
    return compare(sound(old, files).evaluation, sound(new, files).evaluation, target)


def effects_of(comparison):
    """By name, where the names of causes that count as one are in alphabetical order."""
    return {
        " + ".join(sorted(effect.name.split(" + "))): effect.effect
        for effect in comparison.attribution.effects
    }


def steps_of(step):
    yield step
    for inner in step.steps:
        yield from steps_of(inner)
