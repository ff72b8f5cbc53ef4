"""How a confidential figure is set: in a box whose width owes nothing to what it holds."""

from __future__ import annotations

from typing import NamedTuple

from coclang.document import model as m
from coclang.layout.table_fit import TextMetrics


class Box(NamedTuple):
    text: str
    width: float  # in ems
    scale: float  # at most 1, so that the text fits
    spare: float  # the ems that the text leaves
    is_redacted: bool


def box_of(figure: m.Figure, metrics: TextMetrics, is_bold: bool = False) -> Box:
    """Fit a figure that has a `secret` to the room that its stand-in takes."""
    text, width = figure.secret or figure.text.strip(), metrics.width(figure.text)
    needed = metrics.width(text, is_bold)
    scale = min(int(100 * width / needed), 100) / 100
    return Box(text, width, scale, width - scale * needed, not figure.secret)
