"""Edits to a Word file that coclang wrote, brought back to the filing's source."""

from coclang.edits.importing import read_edits
from coclang.edits.results import Edits, Remark

__all__ = ["Edits", "Remark", "read_edits"]
