"""A filing's text made safe for a document."""

import html
import re

# Control characters, marks that turn the direction of writing, and halves of characters.
UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def blank_unprintable(text: str) -> str:
    """Replace each character that a document cannot hold with a space."""
    return UNPRINTABLE.sub(" ", text)


def escape(text: str) -> str:
    """Escape text for HTML or XML."""
    return html.escape(blank_unprintable(text))
