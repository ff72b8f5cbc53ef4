"""The .docx file itself: python-docx keeps its parts, their types and the relationships between them."""

from __future__ import annotations

from collections import Counter
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import docx
import docx.package
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.opc.parts.coreprops import CorePropertiesPart
from docx.oxml.coreprops import CT_CoreProperties

from coclang.base.escaping import blank_unprintable
from coclang.output.docx.equations import MATH_FONT
from coclang.output.docx.fingerprints import PROPERTIES, properties_file
from coclang.output.docx.markup import file, w
from coclang.output.docx.reading import read_passages

_KINDS = {
    "styles": (CONTENT_TYPE.WML_STYLES, RELATIONSHIP_TYPE.STYLES),
    "numbering": (CONTENT_TYPE.WML_NUMBERING, RELATIONSHIP_TYPE.NUMBERING),
    "footnotes": (CONTENT_TYPE.WML_FOOTNOTES, RELATIONSHIP_TYPE.FOOTNOTES),
    "settings": (CONTENT_TYPE.WML_SETTINGS, RELATIONSHIP_TYPE.SETTINGS),
    "fontTable": (CONTENT_TYPE.WML_FONT_TABLE, RELATIONSHIP_TYPE.FONT_TABLE),
    "theme": (CONTENT_TYPE.OFC_THEME, RELATIONSHIP_TYPE.THEME),
    "header": (CONTENT_TYPE.WML_HEADER, RELATIONSHIP_TYPE.HEADER),
    "footer": (CONTENT_TYPE.WML_FOOTER, RELATIONSHIP_TYPE.FOOTER),
}
_FONT = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
_LONGEST_PROPERTY = 255
_EARLIEST_DATE = (1980, 1, 1, 0, 0, 0)  # that a zip file can hold


class _Part(Part):
    """One that others can be related to before its content is known."""

    content = b""

    @property
    def blob(self) -> bytes:
        return self.content


class Package:
    def __init__(self) -> None:
        self._package = docx.package.Package()
        self._counts: Counter[str] = Counter()
        self._main = _Part(PackURI("/word/document.xml"), CONTENT_TYPE.WML_DOCUMENT_MAIN)
        self._package.relate_to(self._main, RELATIONSHIP_TYPE.OFFICE_DOCUMENT)
        self._singles: dict[str, _Part] = {}

    def add(self, kind: str, content: bytes) -> None:
        """Add a part that there is only one of."""
        self._single(kind).content = content

    def add_edge(self, kind: str, content: bytes) -> str:
        """Add a header or a footer. Like the next two, it returns the id to refer to it by."""
        return self._numbered(self._main, f"{kind}{{}}.xml", content, *_KINDS[kind])

    def add_picture(self, content: bytes, kind: str) -> str:
        return self._numbered(
            self._main, f"media/image{{}}.{kind}", content, f"image/{kind}", RELATIONSHIP_TYPE.IMAGE
        )

    def add_font(self, content: bytes) -> str:
        return self._numbered(
            self._single("fontTable"), "fonts/font{}.odttf", content, _FONT, RELATIONSHIP_TYPE.FONT
        )

    def describe(self, **properties: str) -> None:
        """Set the file's title and the like. python-docx's default for these would read the clock."""
        name, kind = PackURI("/docProps/core.xml"), CONTENT_TYPE.OPC_CORE_PROPERTIES
        part = CorePropertiesPart(name, kind, CT_CoreProperties.new(), self._package)
        for key, value in properties.items():
            setattr(part.core_properties, key, blank_unprintable(value)[:_LONGEST_PROPERTY])
        self._package.relate_to(part, RELATIONSHIP_TYPE.CORE_PROPERTIES)

    def save(self, document: bytes) -> bytes:
        self._main.content = document
        self.add("settings", _settings())
        # No style uses the theme, but it fills the palettes of Word's menus.
        self.add("theme", docx.Document().part.part_related_by(RELATIONSHIP_TYPE.THEME).blob)
        dated = BytesIO()
        self._package.save(dated)
        # What the file says is read back from it, just as it will be when it has been edited.
        fingerprints = properties_file(read_passages(dated.getvalue(), "the Word file"))
        part = Part(PackURI(f"/{PROPERTIES}"), CONTENT_TYPE.OFC_CUSTOM_PROPERTIES, fingerprints)
        self._package.relate_to(part, RELATIONSHIP_TYPE.CUSTOM_PROPERTIES)
        dated = BytesIO()
        self._package.save(dated)
        return _undated(dated)

    def _single(self, kind: str) -> _Part:
        if kind not in self._singles:
            content_type, relationship = _KINDS[kind]
            self._singles[kind] = _Part(PackURI(f"/word/{kind}.xml"), content_type)
            self._main.relate_to(self._singles[kind], relationship)
        return self._singles[kind]

    def _numbered(
        self, owner: Part, pattern: str, content: bytes, content_type: str, relationship: str
    ) -> str:
        self._counts[pattern] += 1
        name = PackURI(f"/word/{pattern.format(self._counts[pattern])}")
        return owner.relate_to(Part(name, content_type, content), relationship)


def _settings() -> bytes:
    # Without the mode, Word opens it as a file of 2007.
    mode = w(
        "compatSetting", name="compatibilityMode", uri="http://schemas.microsoft.com/office/word", val=15
    )
    return file(
        "settings",
        w("embedTrueTypeFonts"),
        w("footnotePr", w("footnote", id=-1), w("footnote", id=0)),
        w("compat", mode),
        f'<m:mathPr><m:mathFont m:val="{MATH_FONT}"/><m:dispDef/></m:mathPr>',
    )


def _undated(dated: BytesIO) -> bytes:
    undated = BytesIO()
    with ZipFile(dated) as source, ZipFile(undated, "w") as target:
        for name in source.namelist():
            entry = ZipInfo(name, _EARLIEST_DATE)
            entry.create_system = 0  # else it tells Windows from the rest
            target.writestr(entry, source.read(name), ZIP_DEFLATED)
    return undated.getvalue()
