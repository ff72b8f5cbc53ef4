"""English for messages and documents."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def join(items: Sequence[str], conjunction: str = "and", most: int | None = None) -> str:
    """Join items as `a, b and c` or, past `most` of them, as `a, b and 5 more`."""
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def counted(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """Return the candidate that `name` is likely a misspelling of, if any."""
    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.72)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, candidates: Iterable[str], quote: str = "`") -> str:
    """Return a hint that names the closest candidate. Empty if none is close."""
    match = nearest(name, candidates)
    return f"did you mean {quote}{match}{quote}?" if match else ""


def in_runs(numbers: Iterable[int], dash: str = "–") -> list[str]:
    """Write numbers in order, as runs: 1, 2, 3 and 7 as `1–3` and `7`."""
    present = set(numbers)
    starts = sorted(number for number in present if number - 1 not in present)
    ends = sorted(number for number in present if number + 1 not in present)
    return [
        str(start) if start == end else f"{start}{dash}{end}" for start, end in zip(starts, ends, strict=True)
    ]
