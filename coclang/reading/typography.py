"""Typed text as it prints."""

import re

_IDENTIFIER = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)+")
_OPENING_QUOTE = re.compile(r"""(^|[\s(\[{—–/])([*_]*)(["'])(?=\S)""")
# '90s; and '19, unless it begins a quotation that closes, as '19 states' does.
_SHORT_YEAR = re.compile(r"'(?=\d\d(?:'?s\b|\b(?![.,]?\d|%|[^']*\S'(?!\w))))")


def smart_quotes(text: str) -> str:
    """Replace straight quotes with a typographer's."""
    if '"' not in text and "'" not in text:
        return text
    text = _SHORT_YEAR.sub("’", text)
    opened = _OPENING_QUOTE.sub(lambda found: found[1] + found[2] + ("“" if found[3] == '"' else "‘"), text)
    return opened.replace("“'", "“‘").replace('"', "”").replace("'", "’")


def tidied(text: str) -> str:
    """Return a label, source or reason on one line, with smart quotes."""
    return smart_quotes(" ".join(text.split()).replace("($ ", "($\u00a0"))


def readable(text: str) -> str:
    """Return a cell of text in words. It may be a code such as `per_capita`, or two keys such as `2014_1`."""
    if "_" not in text:
        return smart_quotes(text)
    if re.fullmatch(r"\d+(_\d+)+", text):
        return text.replace("_", ", ")
    return text.replace("_", " ") if _IDENTIFIER.fullmatch(text) else smart_quotes(text)
