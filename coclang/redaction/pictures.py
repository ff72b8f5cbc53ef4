"""What stands in for a confidential chart, picture or attached PDF."""

from __future__ import annotations

from io import BytesIO

from coclang.base.diagnostics import refuse

WORD = "[Redacted]"
_PIXELS_A_POINT = 4
_BOX, _SHADE, _BORDER = "#404040", "#d9d9d9", 3  # the last in points
_BLANK_PAGE = b"0.25 g 72 72 468 648 re f"


def framed(content: bytes | None, width: float, height: float) -> bytes:
    """Return a PNG of this size in points: a picture within a shaded border or, without one, a dark box."""
    from PIL import Image, ImageDraw, ImageOps

    size, border = (
        (round(_PIXELS_A_POINT * width), round(_PIXELS_A_POINT * height)),
        _PIXELS_A_POINT * _BORDER,
    )
    made = Image.new("RGB", size, _SHADE if content else _BOX)
    if content:
        with Image.open(BytesIO(content)) as image:
            flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
        inside = size[0] - 2 * border, size[1] - 2 * border
        made.paste(ImageOps.pad(flat.convert("RGB"), inside, color="white"), (border, border))
    else:
        ImageDraw.Draw(made).text(
            (size[0] / 2, size[1] / 2), WORD, "white", anchor="mm", font_size=12 * _PIXELS_A_POINT
        )
    saved = BytesIO()
    made.save(saved, "png")
    return saved.getvalue()


def blank_pages(content: bytes, name: str) -> bytes:
    """Return a PDF with a dark box for each page of another."""
    import pikepdf

    try:
        with pikepdf.open(BytesIO(content)) as attached:
            pages = len(attached.pages)
    except (pikepdf.PdfError, pikepdf.PasswordError):
        raise refuse(f"{name} cannot be attached: it is damaged, or needs a password") from None
    blank, saved = pikepdf.new(), BytesIO()
    for _ in range(pages):
        blank.add_blank_page().obj.Contents = blank.make_stream(_BLANK_PAGE)
    blank.save(saved, deterministic_id=True)
    return saved.getvalue()
