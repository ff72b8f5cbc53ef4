"""Charts, pictures and the firm's logo, each in a line of its own."""

from __future__ import annotations

from docx.image.image import Image

from coclang.base.diagnostics import refuse
from coclang.base.escaping import escape
from coclang.document import model as m
from coclang.document.templates import FOLDER
from coclang.layout.alternatives import chart_alternative
from coclang.layout.assets import LOGOS, media_type
from coclang.layout.chart_sizes import chart_size
from coclang.layout.charts import chart_picture
from coclang.output.docx import styles
from coclang.output.docx.flow import WordParagraph
from coclang.output.docx.markup import w
from coclang.output.docx.package import Package
from coclang.output.writer import WriteRequest

_EMUS = 12_700  # in a point
_LOGO_WIDTH, _LOGO_HEIGHT = 200.0, 60.0  # at most, as style.css has them
_PIXEL = 0.75  # points


class Pictures:
    def __init__(self, package: Package, request: WriteRequest) -> None:
        self._package, self._house, self._cache = package, request.house, request.cache
        self._count = 0

    def chart(self, chart: m.Chart, room: float) -> WordParagraph:
        content = chart_picture(chart, "png", self._house, self._cache)
        width, height = chart_size(chart)
        scale = min(room / width, 1)
        return self._picture(content, "png", width * scale, height * scale, chart_alternative(chart))

    def picture(self, picture: m.Picture, room: float) -> WordParagraph:
        scale = min(room / picture.width, 1)
        width, height = scale * picture.width, scale * picture.height
        return self._picture(picture.content, picture.form, width, height, picture.description)

    def logo(self) -> list[WordParagraph]:
        """Return the logo's paragraph. There is none for an SVG, which Word shows only beside a bitmap of it."""
        for name in LOGOS:
            if name in self._house.assets and media_type(name) != "image/svg+xml":
                return [self._logo(name).but(after=18)]
        return []

    def _logo(self, name: str) -> WordParagraph:
        content = self._house.assets[name]
        try:
            image = Image.from_blob(content)
            scale = min(_LOGO_WIDTH / image.px_width, _LOGO_HEIGHT / image.px_height, _PIXEL)
        except Exception:  # a damaged picture can fail in any way
            raise refuse(
                f"{FOLDER}/{name} cannot be used as a picture", None, "save it again as PNG"
            ) from None
        kind = image.content_type.removeprefix("image/")
        return self._picture(content, kind, scale * image.px_width, scale * image.px_height, "Logo")

    def _picture(
        self, content: bytes, kind: str, width: float, height: float, alternative: str
    ) -> WordParagraph:
        self._count += 1
        size = f'cx="{round(_EMUS * width)}" cy="{round(_EMUS * height)}"'
        identity = f'id="{self._count}" name="Picture {self._count}" descr="{escape(alternative)}"'
        drawing = (
            f"<wp:inline><wp:extent {size}/><wp:docPr {identity}/>"
            '<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>'
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {identity}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{self._package.add_picture(content, kind)}"/>'
            "<a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline>"
        )
        return WordParagraph(styles.PICTURE, w("r", w("drawing", drawing)), least_height=height)
