"""The reader's model: a filing's formulas, definitions and figures as a person meets them, and in no words yet."""

from coclang.reading.definitions import Definition, Origin, Reader, reader_of
from coclang.reading.figures import Figure

__all__ = ["Definition", "Figure", "Origin", "Reader", "reader_of"]
