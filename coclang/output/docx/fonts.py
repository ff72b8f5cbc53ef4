"""The document's fonts, carried in the file so that its tables fit on any computer."""

from __future__ import annotations

import hashlib
from io import BytesIO
from typing import Any
from uuid import UUID

from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

from coclang.layout.fonts import BOLD, BOLD_ITALIC, ITALIC, REGULAR
from coclang.layout.house_style import HouseStyle
from coclang.output.docx.markup import file, w
from coclang.output.docx.package import Package

_FACES = {"Regular": REGULAR, "Bold": BOLD, "Italic": ITALIC, "BoldItalic": BOLD_ITALIC}
_SUBSTITUTE = "Times New Roman"  # narrower than ours, for a reader that ignores embedded fonts
_LONGEST_NAME = 31
# Of a font's `fsType`: not to be embedded, to be viewed only (so Word would lock the file), to be edited.
_RESTRICTED, _VIEW_ONLY, _EDITABLE = 2, 4, 8


def embed_fonts(house: HouseStyle, package: Package) -> str:
    """Embed the fonts whose licenses allow editing, and return the family's name."""
    fonts: dict[str, Any] = {
        face: TTFont(BytesIO(house.typeface(name).content)) for face, name in _FACES.items()
    }
    family = _family(fonts["Regular"])
    embedded = []
    for face, font in fonts.items():
        if _family(font) == family and _may_embed(font):
            key, content = _obfuscated(house.assets[_FACES[face]])
            embedded.append(f'<w:embed{face} r:id="{package.add_font(content)}" w:fontKey="{key}"/>')
    kind = w("altName", val=_SUBSTITUTE) + w("family", val="roman") + w("pitch", val="variable")
    package.add("fontTable", file("fonts", w("font", kind, *embedded, name=family)))
    return family


def _family(font: Any) -> str:
    return str(font["name"].getDebugName(1) or _SUBSTITUTE)[:_LONGEST_NAME]


def _may_embed(font: Any) -> bool:
    rights = font["OS/2"].fsType if "OS/2" in font else 0
    return bool(rights & _EDITABLE) or not rights & (_RESTRICTED | _VIEW_ONLY)


def _obfuscated(font: bytes) -> tuple[str, bytes]:
    """Return a key, and the font with its first 32 bytes masked by it, as the format requires."""
    key = UUID(bytes=hashlib.sha256(font).digest()[:16])
    masked = bytes(byte ^ mask for byte, mask in zip(font[:32], key.bytes[::-1] * 2, strict=True))
    return f"{{{str(key).upper()}}}", masked + font[32:]
