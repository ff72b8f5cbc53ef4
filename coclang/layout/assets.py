"""The kinds of file, other than templates, that a house style may have."""

from pathlib import PurePosixPath

MEDIA_TYPES = {
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".ttf": "font/ttf",
}
LOGOS = ("logo.svg", "logo.png", "logo.jpg", "logo.jpeg")


def media_type(name: str) -> str:
    return MEDIA_TYPES.get(PurePosixPath(name).suffix.lower(), "")
