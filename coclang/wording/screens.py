"""Moved to `reading.screens`."""

from coclang.reading.screens import Screening as Screening
from coclang.reading.screens import condition_of as condition_of
from coclang.reading.screens import screening_of as screening_of
