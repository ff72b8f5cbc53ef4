"""A document's bytes in the formats that need no typesetting process."""

from coclang.output.formats import FORMATS
from coclang.output.writer import WriteRequest


def render_html(*given, **options):
    return FORMATS[".html"].open().write(WriteRequest(*given, **options)).content


def render_word(*given, **options):
    return FORMATS[".docx"].open().write(WriteRequest(*given, **options)).content
