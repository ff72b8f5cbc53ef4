"""English that needs no filing: plurals, capitals, numbers in words, and names as words."""

from __future__ import annotations

import re

from coclang.graph.ids import word_of

_INITIALS = (
    "alae aoe arap capm cpi dcce dcf ecapm elr eps gaap gdp ibnr id irr irs lae lcm naic ncci npv roe ulae us"
    " wacc"
)
PROPER_NAMES = "Bloomberg Blume Bornhuetter Fama French Ibbotson Indro Moody Morningstar Treasury Vasicek"
_SPELLINGS = {
    **{word: word.upper() for word in _INITIALS.split()},
    **{word.lower(): word for word in PROPER_NAMES.split()},
    "sp500": "S&P 500",
}
SMALL_WORDS = frozenset(
    {"a", "an", "and", "as", "at", "by", "for", "from", "in", "of", "on", "or", "per", "the", "to", "with"}
)
_NO_NOUN_OPENS = re.compile(
    "above|after|against|are|before|below|between|excluding|half|has|have|how|if|including|is|less|minus|must|not"
    "|over|plus|since|so|through|under|until|using|versus|vs\\.?|[$%#]|was|what|when|where|whether|which|within|without"
)
_ADJECTIVE = re.compile(
    "[a-z]{2,}[a-df-z]ed|paid|written|low|high|lower|higher|upper|lowest|highest|net|gross|final|current|prior|latest"
    "|new|old|raw|real|nominal|annual|quarterly|monthly|overall|typical|initial"
    "|marginal|likely|organic|actual|static|dynamic|(pre|post|after)[- ]?tax"
)
_HEAD_NOUN = re.compile(
    r"(.*?)(?:,(?! [a-z]+ and)| \(| (?:of|in|for|on|to|at|by|with|without|from|per|after|before|that|as|not)\b|$)"
)
_UNITS = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"),
    *("twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")


def in_words(name: str) -> str:
    """Put a name in words: `mean_dcf_result` is "Mean DCF result"."""
    return capitalized(" ".join(_spelled(word) for word in word_of(name).split("_") if word))


def _spelled(word: str) -> str:
    year = re.fullmatch(r"([acp]y)(\d{4})", word)
    return f"{year[1].upper()} {year[2]}" if year else _SPELLINGS.get(word, word)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_adjective(word: str) -> bool:
    """Whether it is an adjective that the profession puts before its nouns."""
    return bool(_ADJECTIVE.fullmatch(word))


def as_noun(label: str) -> str:
    """Return a label that can follow "the". One that is no noun phrase is quoted as the heading that it is."""
    first, *rest = label.split() or [""]
    if first in ("the", "a", "an", "our", "my") and rest:
        return " ".join(rest)
    if re.fullmatch(r"[^\W\d_]\d?", label):
        return f"figure {label}"
    if re.match(r"(before|after) tax [a-z]", label) and rest[1] not in SMALL_WORDS:
        return label.replace(" ", "-", 1)
    label = re.sub(r"^([^,(]+), ((?:(?! and )[^,(])+)$", r"\1 (\2)", label)  # "ratio, paid" would run on
    is_fraction = (
        first in _UNITS and bool(rest) and rest[0].endswith(("half", "third", "thirds", "th", "ths"))
    )
    opens_badly = is_fraction or first.lower() in SMALL_WORDS or _NO_NOUN_OPENS.fullmatch(first.lower())
    if opens_badly or label.endswith(("?", ":")) or not re.search(r"[^\W\d_]{3}|[A-Z]{2}", label):
        return f"“{capitalized(label.rstrip(':'))}” figure"
    return f"{label} figure" if all(map(is_adjective, label.split())) else label


def title_case(label: str) -> str:
    words = re.sub(
        r"(?<![^\s/])[a-z]+", lambda word: word[0] if word[0] in SMALL_WORDS else word[0].title(), label
    )
    return capitalized(words)


def plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    if noun.endswith(("ss", "x", "ch", "sh")):
        return f"{noun}es"
    return noun if noun.endswith("s") else f"{noun}s"


def singular(noun: str) -> str:
    if noun.endswith(("series", "species")):
        return noun
    return re.sub(r"(?<=ss|ch|sh)es$|(?<=x)es$|(?<!s)s$", "", re.sub("ies$", "y", noun))


def is_plural(label: str) -> bool:
    if label.startswith("“"):
        return False
    head = _HEAD_NOUN.match(label)
    return bool(head and re.search(r"[a-z](?<![sui])s( paid| written| [a-z]+ed)?$", head[1]))


def verb(label: str) -> str:
    return "are" if is_plural(label) else "is"


def spelled_out(number: int) -> str:
    """Spell a number, or give it in figures from 100 up, as most style guides have it."""
    if not 0 <= number < 100:
        return f"minus {spelled_out(-number)}" if number < 0 else f"{number:,}"
    if number < len(_UNITS):
        return _UNITS[number]
    return _TENS[number // 10 - 2] + (f"-{_UNITS[number % 10]}" if number % 10 else "")


def small_in_words(number: int) -> str:
    return spelled_out(number) if number <= 12 else f"{number:,}"
