"""Whether a reader who works from the figures as they are printed gets the printed result."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from coclang.base.diagnostics import CoclangError
from coclang.base.formats import decimals_of, has_fixed_decimals
from coclang.base.reuse import once_for_each
from coclang.base.rounding import Floats, round_to
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.definitions import Definition
from coclang.reading.figures import Figure


@once_for_each
def has_hidden_digits(line: Definition) -> bool:
    """Whether a line's formula, worked on its operands as printed, prints otherwise than the line does."""
    is_searched = any(isinstance(part, e.Solve | e.WhatIf | e.InScenario) for part in e.walk(line.expanded))
    if line.value is None or not line.value.kind.is_number or is_searched or line.node.stated:
        return False
    evaluation = line.reader.evaluation
    try:
        exact = {name: evaluation.own_value(name) for name in e.names_in(line.expanded) if name != line.name}
        printed = {name: _as_printed(value) for name, value in exact.items() if value.kind.is_number}
        if not any(_differs(value.cells, exact[name].cells) for name, value in printed.items()):
            return False
        again = evaluation.pinning(printed).value(line.name)
    except CoclangError:
        return False
    pattern = line.value.display
    return Figure.of_all(again, pattern=pattern) != Figure.of_all(line.value, pattern=pattern)


def _differs(printed: Floats, exact: Floats) -> bool:
    return bool((np.abs(printed - exact) > 1e-12 * np.abs(exact)).any())


def _as_printed(value: Value) -> Value:
    pattern = value.display or "0"
    if has_fixed_decimals(pattern):
        return replace(value, cells=round_to(value.cells, 10.0 ** -decimals_of(pattern)))
    decimals = np.vectorize(partial(decimals_of, pattern), otypes=[float])
    return replace(value, cells=round_to(value.cells, 10.0 ** -decimals(np.nan_to_num(value.cells))))
