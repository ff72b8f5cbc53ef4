"""Document -> Word. Importing this loads none of the libraries that do the work."""

from coclang.output.docx.writer import render_word

__all__ = ["render_word"]
