"""Random formulas, in methods, scenarios and columns that roll forward, have the same values in a workbook."""

import pytest
from output.xlsx import excel, generated
from output.xlsx.spreadsheet import Trial, Values, build, misstored, run
from support import compile_text

SEEDS = range(2)
STATEMENTS = 60


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    found = {}
    for seed in SEEDS:
        built, changed = generated.inputs(2 * seed), generated.inputs(2 * seed + 1)
        statements = generated.statements(seed, STATEMENTS, [built, changed])
        assert len(statements) > STATEMENTS * 3 // 4
        before, after = (compile_text(generated.filing(own, statements)) for own in (built, changed))
        content = build(before)
        found[seed, "built"], found[seed, "changed"] = (
            Trial(content, before, {}),
            Trial(content, after, changed),
        )
    return run(found, tmp_path_factory.mktemp("generated"))


@pytest.mark.parametrize("seed", SEEDS)
def test_as_built(trials, seed):
    trial = trials[seed, "built"]
    assert trial.differences == {}
    assert trial.values.statuses == {}
    assert misstored(Values(trial.content), trial.values) == {}
    assert excel.objections(trial.content) == set()


@pytest.mark.parametrize("seed", SEEDS)
def test_with_every_input_changed(trials, seed):
    before, after = (trials[seed, state].compilation.evaluation for state in ("built", "changed"))
    # The Index lists the rows that passed the screens when it was built.
    differences = trials[seed, "changed"].differences
    assert [name for name in differences if before.value(name).positions == after.value(name).positions] == []
