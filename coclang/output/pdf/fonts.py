"""Embedding each font once for a whole file.

They go in whole: the four faces come to some 250 KB, where subsetting them would take longer than the merge.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import pikepdf
from pikepdf import Array, Dictionary, Name

from coclang.layout.fonts import Typeface

_SYMBOLIC, _ITALIC = 4, 64
_CMAP_BATCH = 100
_CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""


@dataclass
class EmbeddedFont:
    face: Typeface
    font: pikepdf.Object  # for pages to refer to; `finish` fills it in
    texts: dict[int, str] = field(default_factory=dict)

    def use(self, glyphs: Iterable[tuple[int, str]]) -> None:
        for glyph, text in glyphs:
            self.texts.setdefault(glyph, text)

    def encode(self, text: str) -> str:
        """Encode text as a string for a content stream, and record its glyphs."""
        glyphs = [(self.face.glyphs.get(letter, 0), letter) for letter in text]
        self.use(glyphs)
        return f"<{''.join(f'{glyph:04x}' for glyph, _ in glyphs)}>"

    def finish(self, pdf: pikepdf.Pdf) -> None:
        face, name = self.face, Name(f"/{self.face.name}")
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=name,
            Flags=_SYMBOLIC + _ITALIC if face.slant else _SYMBOLIC,
            FontBBox=[round(1000 * edge) for edge in face.bounds],
            ItalicAngle=round(face.slant),
            Ascent=round(1000 * face.ascent),
            Descent=round(1000 * face.descent),
            CapHeight=700,
            StemV=80,
            FontFile2=pdf.make_stream(face.content, Length1=len(face.content)),
        )
        known = [glyph for glyph in sorted(self.texts) if glyph < len(face.glyph_advances)]
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            CIDToGIDMap=Name.Identity,
            FontDescriptor=pdf.make_indirect(descriptor),
            DW=round(1000 * face.glyph_advances[0]),
            W=[item for glyph in known for item in (glyph, [round(1000 * face.glyph_advances[glyph])])],
        )
        self.font.Type, self.font.Subtype, self.font.BaseFont = Name.Font, Name.Type0, name
        self.font.Encoding = Name("/Identity-H")
        self.font.DescendantFonts = Array([pdf.make_indirect(glyphs)])
        self.font.ToUnicode = pdf.make_stream(self._to_unicode().encode())

    def _to_unicode(self) -> str:
        pairs = [
            f"<{glyph:04x}> <{text.replace(chr(0xA0), ' ').encode('utf-16-be').hex()}>"
            for glyph, text in sorted(self.texts.items())
            if text
        ]
        batches = (pairs[start : start + _CMAP_BATCH] for start in range(0, len(pairs), _CMAP_BATCH))
        return _CMAP.format(
            "\n".join(f"{len(batch)} beginbfchar {' '.join(batch)} endbfchar" for batch in batches)
        )
