"""The house style: the templates, fonts and pictures that a document is set with."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from coclang.base.diagnostics import refuse
from coclang.document.templates import FOLDER, Templates
from coclang.layout.assets import LOGOS, media_type
from coclang.layout.equations import EquationLayout
from coclang.layout.fonts import BOLD, ITALIC, REGULAR, Typeface, product_fonts, read_typeface
from coclang.layout.table_fit import TextMetrics


class HouseStyle:
    def __init__(self, templates: Templates) -> None:
        self.templates = templates
        self._typefaces: dict[str, Typeface] = {}

    @cached_property
    def assets(self) -> Mapping[str, bytes]:
        """Every file that a page may ask for, by name."""
        ours = {name: path.read_bytes() for name, path in product_fonts().items()}
        return ours | {name: content for name, content in self.templates.house.items() if media_type(name)}

    @property
    def is_default(self) -> bool:
        """Whether the pages are set as the product sets them, but for any pictures."""
        return not any(name.lower().endswith((".css", ".html", ".ttf")) for name in self.templates.house)

    @property
    def logo(self) -> str:
        return next((name for name in LOGOS if name in self.assets), "")

    @property
    def metrics(self) -> TextMetrics:
        return TextMetrics(self.typeface(REGULAR), self.typeface(BOLD))

    @property
    def equation_layout(self) -> EquationLayout:
        return EquationLayout(self.typeface(REGULAR), self.typeface(ITALIC))

    def typeface(self, name: str) -> Typeface:
        if name not in self._typefaces:
            content = self.assets[name]
            try:
                self._typefaces[name] = read_typeface(content)
            except Exception:  # a damaged font can fail in any way
                hint = "use a static TrueType font, rather than a variable, OpenType or web one"
                raise refuse(f"{FOLDER}/{name} cannot be used as a font", None, hint) from None
        return self._typefaces[name]
