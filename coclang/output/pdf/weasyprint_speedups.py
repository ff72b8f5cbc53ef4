"""Work that WeasyPrint need not do for our own style sheet. A test holds that the pages are the same bytes."""

# mypy: disable-error-code="import-untyped"
from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from weasyprint import CSS, HTML, css, html
from weasyprint.css.properties import INHERITED, INITIAL_NOT_COMPUTED, INITIAL_VALUES

from coclang.output.pdf.weasyprint_fixes import replacing

# Its defaults give every element six styles more, for list markers and notes that we never leave to it.
_DEFAULTS = CSS(string=re.sub(r"(?m)^::.*", "", html.UA), counter_style=html.UA_COUNTER_STYLE.copy())

# It works these out one at a time for each style, though they are the same wherever no rule sets them.
_UNSET = {
    name: value
    for name, value in INITIAL_VALUES.items()
    if name not in {*INHERITED, *INITIAL_NOT_COMPUTED, "page", "position", "float"}
    and not name.startswith("text_decoration")
}


@contextmanager
def with_speedups() -> Iterator[None]:
    computed, anonymous = css.ComputedStyle.__init__, css.AnonymousStyle.__init__

    def begin_computed(style: Any, parent: Any, cascaded: dict[str, Any], *rest: Any) -> None:
        computed(style, parent, cascaded, *rest)
        style.update(_UNSET)
        for name in cascaded:
            style.pop(name, None)

    def begin_anonymous(style: Any, parent: Any) -> None:
        style.update(_UNSET)
        anonymous(style, parent)

    with ExitStack() as stack:
        stack.enter_context(replacing(css.ComputedStyle, "__init__", begin_computed))
        stack.enter_context(replacing(css.AnonymousStyle, "__init__", begin_anonymous))
        stack.enter_context(replacing(HTML, "_ua_stylesheets", lambda *_: [_DEFAULTS]))
        yield
