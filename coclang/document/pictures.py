"""`attach`, for a picture."""

from __future__ import annotations

import warnings
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Literal

from coclang.base.diagnostics import refuse
from coclang.base.source import Span
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.settings import Settings
from coclang.reading.typography import tidied
from coclang.syntax import tree

SETTINGS = ("id", "description", "width")
_SUFFIXES = (".png", ".jpg", ".jpeg")
_MOST_PIXELS = 25_000_000
_PIXEL, _INCH = 0.75, 72.0  # points
_WIDEST, _TALLEST, _TALLEST_ON_A_SLIDE = 432.0, 400.0, 198.0
_STAND_IN = 250.0  # its height


def is_picture(attach: tree.Attach) -> bool:
    return attach.file.value.lower().endswith(_SUFFIXES)


def attached_file(context: DocumentContext, attach: tree.Attach) -> tuple[Path, bytes]:
    loader, span = context.compilation.loader, attach.file.span
    path = loader.resolve(attach.file.value, (span.source.path or context.compilation.path).parent, span)
    return path, loader.read(path, span)


def picture_of(
    context: DocumentContext, attach: tree.Attach, settings: Settings, is_on_slide: bool
) -> m.Picture:
    title = tidied(attach.caption or "")
    description = settings.text("description", title or Path(attach.file.value).stem)
    if attach.confidential:
        return replace(stand_in(attach, is_on_slide), title=title, description=description)
    content, form, (across, down) = attached_picture(context, attach)
    wanted = settings.value("width")
    if wanted and not (isinstance(wanted.item, float) and wanted.rows is None and wanted.item > 0):
        raise refuse("`width` is a number of inches", settings.span("width"))
    width = _INCH * wanted.item if wanted and isinstance(wanted.item, float) else _PIXEL * across
    width = min(width, _WIDEST, (_TALLEST_ON_A_SLIDE if is_on_slide else _TALLEST) * across / down)
    return m.Picture(content, form, width, width * down / across, description, title)


def stand_in(statement: tree.Chart | tree.Attach, is_on_slide: bool) -> m.Picture:
    """Return the room for a confidential chart or picture, which is the same for all."""
    return m.Picture(
        b"", "png", _WIDEST, _TALLEST_ON_A_SLIDE if is_on_slide else _STAND_IN, "", withheld=statement
    )


def attached_picture(
    context: DocumentContext, attach: tree.Attach
) -> tuple[bytes, Literal["png", "jpeg"], tuple[int, int]]:
    path, content = attached_file(context, attach)
    return _printable(content, path.name, attach.file.span)


def _printable(
    content: bytes, name: str, span: Span
) -> tuple[bytes, Literal["png", "jpeg"], tuple[int, int]]:
    """Save a picture again, upright and in plain RGB on white, which PDF/A and Word both take."""
    from PIL import Image, ImageOps

    saved = BytesIO()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(BytesIO(content), formats=["PNG", "JPEG"]) as image,
        ):
            if image.width * image.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            form: Literal["png", "jpeg"] = "png" if image.format == "PNG" else "jpeg"
            upright = (ImageOps.exif_transpose(image) or image).convert("RGBA")
            flat = Image.new("RGB", upright.size, "white")
            flat.paste(upright, mask=upright)
            flat.save(saved, form, quality=95)
    except Image.DecompressionBombError:
        message = f"{name} has more pixels than the limit of {_MOST_PIXELS:,}"
        raise refuse(message, span, "save a smaller copy") from None
    except Exception:  # a damaged picture can fail in any way
        raise refuse(f"{name} cannot be read as a picture", span, "save it again as PNG or JPEG") from None
    return saved.getvalue(), form, flat.size
