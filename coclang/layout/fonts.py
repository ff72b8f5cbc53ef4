"""The document's fonts, and how wide text is in them. No font of the system is ever used."""

from __future__ import annotations

from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

from coclang.base.frozen import frozen
from coclang.layout.installed import package_folder

FAMILY = "Filing Serif"
FALLBACK_FAMILY = "Filing Fallback"

# The names by which the style sheet asks for them, and by which a firm replaces them.
REGULAR, BOLD, ITALIC, BOLD_ITALIC = "regular.ttf", "bold.ttf", "italic.ttf", "bold-italic.ttf"
FALLBACK = "fallback.ttf"


def product_fonts() -> dict[str, Path]:
    serif = package_folder("font_source_serif_pro") / "files"
    return {
        REGULAR: serif / "SourceSerifPro-Regular.ttf",
        BOLD: serif / "SourceSerifPro-Bold.ttf",
        ITALIC: serif / "SourceSerifPro-It.ttf",
        BOLD_ITALIC: serif / "SourceSerifPro-BoldIt.ttf",
        FALLBACK: package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf" / "STIXGeneral.ttf",
    }


@frozen
class Typeface:
    """Lengths are in ems."""

    content: bytes
    name: str
    glyphs: dict[str, int]
    advances: dict[str, float]
    glyph_advances: tuple[float, ...]
    bounds: tuple[float, ...]
    ascent: float
    descent: float
    slant: float

    def width(self, text: str) -> float:
        """Measure text without kerning, which on the whole narrows it. A letter from another font is an em."""
        return sum([self.advances.get(letter, 1.0) for letter in text])


@lru_cache(maxsize=16)
def read_typeface(content: bytes) -> Typeface:
    from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

    font: Any = TTFont(BytesIO(content))
    if "glyf" not in font or "fvar" in font or font.flavor:
        raise ValueError("not a static TrueType font")
    head, metrics, em = font["head"], font["hmtx"].metrics, font["head"].unitsPerEm
    glyphs = {chr(code): font.getGlyphID(name) for code, name in font.getBestCmap().items()}
    advances = tuple(metrics[name][0] / em for name in font.getGlyphOrder())
    return Typeface(
        content,
        "".join(letter for letter in font["name"].getDebugName(6) if "!" <= letter <= "~")[:63],
        glyphs,
        {letter: advances[glyph] for letter, glyph in glyphs.items()},
        advances,
        tuple(edge / em for edge in (head.xMin, head.yMin, head.xMax, head.yMax)),
        font["hhea"].ascent / em,
        font["hhea"].descent / em,
        font["post"].italicAngle,
    )
