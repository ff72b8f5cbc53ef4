"""The kinds of part. A kind's name is its keyword, its CSS class, and its template's name before `.html`."""

from coclang.base.frozen import frozen

_COMMON = ("show", "chart", "heading", "subheading", "text", "note", "attach")
_NUMBERING = ("sections", "numbered")
_QUESTIONS = ("q", "a", "describe")


@frozen
class PartKind:
    noun: str  # as messages call it
    statements: tuple[str, ...]  # the keywords that its block may hold
    settings: tuple[str, ...]
    label: str = ""  # printed in place of "Exhibit" and its ID
    listed_under: str = ""  # its heading in the contents
    is_exhibit: bool = False  # it must have an ID, and is listed under the filing's word for exhibits
    is_numbered: bool = False  # its sections and tables are
    is_spoken: bool = False  # `describe` writes questions and answers, rather than subheadings and prose
    numbers_rows: bool = True  # its tables do, unless they say otherwise
    may_turn: bool = False  # a wide table turns the page
    has_header: bool = True  # the filing's header and its corner label are on each page


KINDS = {
    "exhibit": PartKind(
        "an exhibit",
        (*_COMMON, "witness", "q", "a"),
        ("subtitle", "prefix", "sheets", "each", *_NUMBERING),
        is_exhibit=True,
        may_turn=True,
    ),
    # It has no keyword: an exhibit that attaches a PDF becomes one.
    "attachment": PartKind("an exhibit", (), (), is_exhibit=True),
    "testimony": PartKind(
        "testimony",
        (*_COMMON, "witness", *_QUESTIONS),
        ("id", "party", "exhibits", "line_numbers", "verification", *_NUMBERING),
        listed_under="Testimony",
        is_numbered=True,
        is_spoken=True,
        numbers_rows=False,  # its margin has the numbers
    ),
    "report": PartKind(
        "a report", (*_COMMON, *_QUESTIONS), ("id", *_NUMBERING), is_numbered=True, may_turn=True
    ),
    "letter": PartKind(
        "a letter",
        _COMMON,
        ("id", "sender", "recipient", "date", "salutation", "closing", "signer"),
        label="Cover Letter",
        has_header=False,
    ),
    "slides": PartKind(
        "slides", _COMMON, ("id", "subtitle"), listed_under="Slides", numbers_rows=False, has_header=False
    ),
}
