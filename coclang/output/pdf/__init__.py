"""Document -> HTML and PDF. Importing this loads none of the libraries that do the work."""

from coclang.output.pdf.renderer import Progress, Rendered, Renderer, render_html

__all__ = ["Progress", "Rendered", "Renderer", "render_html"]
