"""The CSS that sizes a part's pages and fills their margins."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

from coclang.document.front_matter import CONTINUED, FOLIO, Margins
from coclang.layout.paper import MARGIN, RUNNING_TITLE_GAP, RUNNING_TITLE_SIZE, SLIDE_HEADING, Paper
from coclang.output.html.markup import css_string, element_id


def end_id(margins: Margins) -> str:
    """Return the id of the element that ends a part, whose page number is the part's count of pages."""
    return f"end:{element_id(margins.id)}"


def page_name(margins: Margins, run: int = 0) -> str:
    """Return the CSS name of a run of pages that all face one way."""
    return f"p{hashlib.sha256(element_id(margins.id).encode()).hexdigest()[:10]}-{run}"


def page_rules(margins: Margins, runs: Sequence[Paper], *, alone: bool, folios: bool = False) -> str:
    """Write the `@page` rules. A part that is laid out `alone` has no other pages to leave out of its count."""
    corner = [css_string("".join(f"{line}\n" for line in margins.corner))]
    if margins.page_label:
        page, of = map(css_string, margins.page_label)
        total = "counter(pages)" if alone else f'target-counter("#{end_id(margins)}", page)'
        # A browser knows no target-counter, and takes the first.
        corner = [f"{corner[0]} {page} counter(page){rest}" for rest in ("", f" {of} {total}")]
    boxes = {
        "top-left": [css_string("\n".join(margins.header))] if margins.header else [],
        "top-right": corner if margins.corner or margins.page_label else [],
        "top-left-corner": [css_string(margins.draft_mark)] if margins.draft_mark else [],
        "bottom-left": [css_string(margins.notice)] if margins.notice else [],
        "bottom-right": [f'"{FOLIO} " counter(folio)'] if folios else [],
    }
    edges = "".join(
        f"@{box}{{{''.join(f'content:{content};' for content in contents)}}}"
        for box, contents in boxes.items()
        if contents
    )
    rules = [
        f"@page {page_name(margins, run)}{{size:{paper.width}pt {paper.height}pt;"
        f"margin:{paper.top}pt {MARGIN}pt {paper.bottom}pt;{edges}}}"
        for run, paper in enumerate(runs)
    ]
    if margins.is_slide:
        rules.append(_slide_rules(margins))
    if alone and margins.running_title:
        rules += [_running_title(margins, run, paper) for run, paper in enumerate(runs)]
        first = f"margin-top:{runs[0].top}pt;@top-center{{content:none}}"
        rules.append(f"@page {page_name(margins)}:first{{{first}}}")
    if not alone:
        rules.append(f"@page :nth(1 of {page_name(margins)}){{counter-reset:page 1}}")
    return "\n".join(rules)


def _slide_rules(margins: Margins) -> str:
    """Raise each heading into the top margin, where a slide that runs on repeats it."""
    raised = "@top-right{padding-top:14pt;white-space:normal}@top-left-corner{padding-top:14pt}"
    repeated = (
        "@top-center{content:string(slide,first-except);width:100%;padding-bottom:10pt;vertical-align:bottom;"
        "text-align:left;font-size:12pt;line-height:13pt;font-weight:bold}"
    )
    heading = f'break-before:page;margin-top:-{SLIDE_HEADING}pt;string-set:slide content() " {CONTINUED}"'
    return f"@page {page_name(margins)}{{{raised}{repeated}}}@media print{{.slides h2{{{heading}}}}}"


def _running_title(margins: Margins, run: int, paper: Paper) -> str:
    box = (
        f"content:{css_string(margins.running_title)};width:100%;vertical-align:bottom;text-align:center;"
        f"padding-bottom:{RUNNING_TITLE_GAP}pt;font-size:{RUNNING_TITLE_SIZE}pt;font-weight:bold"
    )
    top = paper.top + paper.running_title
    return f"@page {page_name(margins, run)}{{margin-top:{top}pt;@top-center{{{box}}}}}"
