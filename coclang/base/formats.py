"""How a value prints. Formats are Excel's: `0.00%`, `$#,##0`, `0.0;(0.0);-`, `mmmm d, yyyy`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property, lru_cache

from coclang.base.frozen import frozen
from coclang.base.kinds import Kind, Scalar
from coclang.base.rounding import round_one

MINUS = "\u2212"
MISSING = "\u2013"
LONG_DATE = "mmmm d, yyyy"

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_MOST_DECIMALS = 15
_MOST_SECTIONS, _LONGEST_FORMAT = 4, 255  # Excel's limits
_GENERAL = "general"
_GENERAL_WIDTH = 11  # characters, without a minus sign
_EXACT = Context(prec=400)
_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|_.|(?P<fill>\*.)|(?P<text>@)'
    r"|(?P<color>\[(?i:red|blue|black|green|cyan|magenta|yellow|white)\])"
    r"|(?P<digits>(?i:general)|(?:[#0?][#0?,]*(?:\.[#0?]*,*)?|\.[#0?]+,*)(?:[Ee][-+][#0]+)?)"
    r"|(?P<date>(?i:y+|m+|d+))|(?P<sign>[-+$€£¥%();:/,. x×\u2013\u2014\u2212])|(?P<unknown>.)",
    re.DOTALL,
)
_UNPRINTED = ("fill", "text", "color")


@frozen
class _Section:
    """One of the `positive;negative;zero;text` parts of a format, as (sort, text) pieces."""

    pieces: tuple[tuple[str, str], ...]

    def count(self, wanted: str) -> int:
        return sum(sort == wanted for sort, _ in self.pieces)

    @cached_property
    def digits(self) -> str:
        return next((text for sort, text in self.pieces if sort == "digits"), "")

    @cached_property
    def is_general(self) -> bool:
        return self.digits.lower() == _GENERAL

    @cached_property
    def exponent(self) -> str:
        """The `E+00` of a scientific format."""
        return "".join(re.findall("[Ee][-+].*", self.digits))

    @cached_property
    def mantissa(self) -> str:
        return self.digits.removesuffix(self.exponent).rstrip(",")

    @cached_property
    def decimals(self) -> int:
        return _GENERAL_WIDTH - len("0.") if self.is_general else len(self.mantissa.partition(".")[2])

    @cached_property
    def shift(self) -> int:
        """The power of ten by which a value is scaled: up for `%`, down for each trailing comma."""
        return 2 * self.pieces.count(("sign", "%")) - 3 * (len(self.digits) - len(self.digits.rstrip(",")))

    def places(self, value: float) -> int:
        """Return the decimal place at which a value is rounded, in base units."""
        size = Decimal(f"{abs(value):.15g}").scaleb(self.shift, _EXACT)
        if self.is_general:
            return _general(size).places(float(size)) + self.shift
        return self.decimals + self.shift - self._power(size)

    def rounded(self, value: float) -> Decimal:
        if self.is_general or self.exponent:
            # In decimal, since the place may be beyond the range of a float.
            step = Decimal(1).scaleb(-self.places(value))
            size = Decimal(f"{abs(value):.15g}").quantize(step, ROUND_HALF_UP, _EXACT)
        else:
            size = Decimal(repr(round_one(abs(value), self.decimals + self.shift)))
        return size.scaleb(self.shift, _EXACT)

    def write(self, size: Decimal) -> str:
        number = _general(size).write(size) if self.is_general else self._number(size)
        return "".join(
            number if sort == "digits" else text for sort, text in self.pieces if sort not in _UNPRINTED
        )

    def _power(self, size: Decimal) -> int:
        """Return the exponent to print. Under `##0.0E+0` it is a multiple of three, as engineers write it."""
        if not self.exponent or not size:
            return 0
        width = len(self.mantissa.partition(".")[0].replace(",", ""))
        return size.adjusted() // width * width if width else size.adjusted() + 1

    def _number(self, size: Decimal) -> str:
        power = self._power(size)
        whole_pattern, _, fraction_pattern = self.mantissa.partition(".")
        whole, _, fraction = f"{size.scaleb(-power, _EXACT):.{self.decimals}f}".partition(".")
        whole = whole.lstrip("0").zfill(whole_pattern.count("0"))
        if "," in whole_pattern and whole:
            whole = f"{int(whole):,}"
        fraction = fraction.rstrip("0").ljust(fraction_pattern.rfind("0") + 1, "0")
        number = f"{whole}.{fraction}" if fraction else whole or ("" if set(self.digits) == {"?"} else "0")
        if not self.exponent:
            return number
        sign = MINUS if power < 0 else self.exponent[1].strip("-")
        return f"{number}{self.exponent[0]}{sign}{abs(power):0{self.exponent.count('0') or 1}}"


def _general(size: Decimal) -> _Section:
    """Return the format that General stands for at some size: as many digits as fit in its width."""
    power, room = size.adjusted() if size else 0, _GENERAL_WIDTH - len("0.")
    if (
        power >= _GENERAL_WIDTH
        or (power < -4 and decimals_needed(float(size), 2 * room) > room)
        or power < -room
    ):
        return _sections("0.#####E+00")[0]
    return _sections("0." + "#" * (room - max(power, 0)))[0]


@lru_cache(maxsize=512)
def _sections(pattern: str) -> tuple[_Section, ...]:
    """Return the sections of a format that are for numbers or dates. Raises `ValueError` with what is wrong."""
    if len(pattern) > _LONGEST_FORMAT:
        raise ValueError(f"Excel allows only {_LONGEST_FORMAT} characters")
    sections: list[list[tuple[str, str]]] = [[]]
    for match in _PIECE.finditer(pattern):
        if match.lastgroup == "unknown":
            raise ValueError(f"`{match[0]}` has no meaning in a format; put words in double quotes")
        if match[0] == ";":
            sections.append([])
        elif match.lastgroup:
            sections[-1].append((match.lastgroup, match[match.lastgroup]))
    parsed = tuple(_Section(tuple(pieces)) for pieces in sections)
    if len(parsed) > _MOST_SECTIONS:
        raise ValueError("it has more than four sections, which are for positive, negative, zero and text")
    for place, section in enumerate(parsed, 1):
        _check(section, place, is_last=place == len(parsed))
    if not parsed[0].digits and not _is_for_dates(parsed):
        raise ValueError("it has no place for the digits")
    if not _is_for_dates(parsed) and any(section.count("date") for section in parsed):
        raise ValueError("`d`, `m` and `y` are the parts of a date; put words in double quotes")
    return parsed[:-1] if parsed[-1].count("text") else parsed


def _check(section: _Section, place: int, is_last: bool) -> None:
    has_value = bool(section.digits or section.count("date"))
    if section.count("digits") > 1 or (section.digits and section.count("date")):
        raise ValueError("it has places for more than one number; put words in double quotes")
    if section.decimals > _MOST_DECIMALS or abs(section.shift) > _MOST_DECIMALS:
        raise ValueError(f"it asks for more than {_MOST_DECIMALS} decimals")
    if section.count("text") and (has_value or not is_last):
        raise ValueError("`@` stands for text, and belongs in a last section of its own")
    if place == _MOST_SECTIONS and has_value and not section.is_general:
        raise ValueError("its fourth section is for text, and can have no digits")
    if section.count("fill") > 1 or section.count("color") > 1:
        raise ValueError("a section can have only one `*` and one color")
    if section.count("date") and ("sign", "%") in section.pieces:
        raise ValueError("a date cannot be a percentage")


def _is_for_dates(sections: tuple[_Section, ...]) -> bool:
    return sections[0].count("date") > 0


def format_fault(pattern: str, kind: Kind | None = None) -> str:
    """Say why a format cannot be used (for values of `kind`, if given). Empty if it can."""
    try:
        for_dates = _is_for_dates(_sections(pattern))
    except ValueError as problem:
        return f'"{pattern}" is not a number format: {problem}'
    if kind and (kind.is_number or kind is Kind.DATE) and for_dates != (kind is Kind.DATE):
        return f'"{pattern}" is a format for {"dates" if for_dates else "numbers"}, and this is a {kind}'
    return ""


def format_kind(pattern: str) -> Kind:
    """Return the kind of number that a format shows: a percentage, a dollar amount or a plain one."""
    pieces = _sections(pattern)[0].pieces
    return Kind.PERCENT if ("sign", "%") in pieces else Kind.MONEY if ("sign", "$") in pieces else Kind.PLAIN


def format_value(value: Scalar, pattern: str | None = None) -> str:
    """Format a value for a document, with a real minus sign, a dash for missing, and never `-0.0%`."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return value
    if isinstance(value, date):
        return _format_date(value, pattern or LONG_DATE)
    return _format_number(value, pattern or default_format(Kind.PLAIN, [value]))


@lru_cache(maxsize=2**14)  # tables repeat their figures, and a preview prints them all again
def _format_number(value: float, pattern: str) -> str:
    sections = _sections(pattern)
    has_negative_section = value < 0 and len(sections) > 1
    section = sections[1] if has_negative_section else sections[0]
    size = (section if section.digits else sections[0]).rounded(value)
    if not size:
        # Only a true zero prints as a dash, and nothing below zero has a plus sign.
        if len(sections) > 2 and (value == 0 or "0" in sections[2].digits):
            return sections[2].write(size)
        return sections[0].write(size).removeprefix("+" if value < 0 else "")
    if has_negative_section:
        return re.sub("^-", MINUS, section.write(size))
    return (MINUS if value < 0 else "") + section.write(size).removeprefix("+" if value < 0 else "")


def _format_date(day: date, pattern: str) -> str:
    month, weekday = MONTHS[day.month - 1], _WEEKDAYS[day.weekday()]
    fields = {
        "y": [f"{day.year % 100:02}", f"{day.year % 100:02}", f"{day.year:04}"],
        "m": [str(day.month), f"{day.month:02}", month[:3], month, month[0], month],
        "d": [str(day.day), f"{day.day:02}", weekday[:3], weekday],
    }
    return "".join(
        fields[text[0].lower()][: len(text)][-1] if sort == "date" else text
        for sort, text in _sections(pattern)[0].pieces
        if sort not in _UNPRINTED
    )


def number_format(kind: Kind, decimals: int, grouped: bool = True) -> str:
    """The usual format of a kind, with `decimals` places as printed."""
    fraction = "." + "0" * min(decimals, _MOST_DECIMALS) if decimals > 0 else ""
    if kind is Kind.PERCENT:
        return f"0{fraction}%"
    if kind is Kind.MONEY:
        return f"$#,##0{fraction}"
    return f"#,##0{fraction}" if grouped else f"0{fraction}"


def format_showing(kind: Kind, decimals: int, grouped: bool = True) -> str:
    """The usual format of a kind, with `decimals` places in base units: `0.0%` for 3."""
    return number_format(kind, decimals - 2 if kind is Kind.PERCENT else decimals, grouped)


def decimals_of(pattern: str, value: float = 1.0) -> int:
    """The decimal places that a format shows, in base units: 3 for `0.0%`.

    Under `General` and `0.00E+00` they depend on the size of the value.
    """
    section = _sections(pattern)[0]
    return section.decimals + section.shift if has_fixed_decimals(pattern) else section.places(value)


def has_fixed_decimals(pattern: str) -> bool:
    section = _sections(pattern)[0]
    return not (section.is_general or section.exponent)


def decimals_needed(value: float, most: int = _MOST_DECIMALS) -> int:
    """The fewest decimal places that show all of a value, up to `most`."""
    exponent = Decimal(f"{value:.13g}").normalize().as_tuple().exponent
    return min(max(-int(exponent), 0), most)


def looks_like_years(values: Iterable[float]) -> bool:
    """Whether all the numbers could be years, which print without a thousands separator."""
    return all(value == int(value) and 1700 <= value <= 2200 for value in values)


def default_format(kind: Kind, values: Iterable[float]) -> str:
    """Choose a format for numbers that were given none."""
    if kind is Kind.DATE:
        return LONG_DATE
    numbers = list(values)
    largest = max(map(abs, numbers), default=0.0)
    # A very small figure gets the places that show three digits of it, rather than print as zero.
    least = 2 - Decimal(largest).adjusted() if 1e-9 < largest < 0.001 else 0
    if kind is Kind.PERCENT and largest < 10:
        return number_format(kind, max(2, least - 2))
    if kind is Kind.MONEY:
        whole = largest >= 10_000 or all(decimals_needed(number) == 0 for number in numbers)
        return number_format(kind, 0 if whole else max(2, least))
    most = 0 if largest >= 100_000 else 2 if largest >= 100 else max(4, least)
    decimals = max((decimals_needed(number, most) for number in numbers), default=0)
    return number_format(Kind.PLAIN, decimals, grouped=not looks_like_years(numbers))


def full_digits(value: float, kind: Kind = Kind.PLAIN, digits: int = 10) -> str:
    """Write a number as it could be typed in a filing, to `digits` significant digits: `10.6234%`."""
    shown = value * 100 if kind is Kind.PERCENT else value
    if not 1e-9 < abs(shown) < 1e15:
        text = f"{abs(shown):.{digits}g}"
    else:
        exact = Decimal(f"{abs(shown):.15g}")
        last_place = Decimal(1).scaleb(min(exact.adjusted() + 1 - digits, 0))
        text = f"{exact.quantize(last_place, ROUND_HALF_UP).normalize():f}"
    sign = "-" if value < 0 else ""
    return f"{sign}{'$' if kind is Kind.MONEY else ''}{text}{'%' if kind is Kind.PERCENT else ''}"
