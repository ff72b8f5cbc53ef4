"""Comparisons of filings that are given as strings."""

from support import compile_text

from coclang.diff import compare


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
