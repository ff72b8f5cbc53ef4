"""Which capitals a label keeps in the middle of a sentence. The filing's own prose shows which words are names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from coclang.graph.model import Group, Node
from coclang.reading import Reader
from coclang.syntax import tree
from coclang.wording.english import PROPER_NAMES, SMALL_WORDS, is_adjective

_NAMES = frozenset(
    f"{PROPER_NAMES} Bühlmann Cape Cod Damodaran Duff Ferguson Fitch Hamada Kroll Phelps Reuters Yahoo Zacks"
    " Alabama Alaska Arizona Arkansas California Colorado Connecticut Delaware Florida Georgia Hawaii Idaho Illinois"
    " Indiana Iowa Kansas Kentucky Louisiana Maine Maryland Massachusetts Michigan Minnesota Mississippi Missouri"
    " Montana Nebraska Nevada Ohio Oklahoma Oregon Pennsylvania Tennessee Texas Utah Vermont Virginia Washington"
    " Wisconsin Wyoming America American Atlantic Canada Canadian Europe European Pacific Medicare Medicaid Mack"
    " January February April June July August September October November December".split()
)
_LONG_NAMES = (
    "Blue Chip",
    "Federal Reserve",
    "New York",
    "United States",
    "Value Line",
    "District of Columbia",
    "New England",
    "New Hampshire",
    "New Jersey",
    "New Mexico",
    "North Carolina",
    "North Dakota",
    "Puerto Rico",
    "Rhode Island",
    "South Carolina",
    "South Dakota",
    "West Virginia",
)
_OPENERS = SMALL_WORDS | {"it", "its", "this", "these", "they", "their", "there", "each", "no", "we", "my"}
_WORD = re.compile(r"[^\W\d_]+")
_CAPITALIZED = re.compile(r"[^\W\d_a-z][^\W\d_]*")
_NAME_IN_A_SENTENCE = re.compile(r"(?<=[a-z,] )[A-Z][a-z]+(?: [A-Z][a-z]+)*")
_NAME_OF_A_SOURCE = re.compile(r"^[A-Z][a-z]+(?: [A-Z][a-z]+)+")
_OPENING_PAIR = re.compile(r"([A-Z][a-z]+) (?:& )?([A-Z][a-z]+) (?:[A-Z]\S* )*[a-z]+$")


def evidence_in(prose: Iterable[str], others: Iterable[str]) -> tuple[frozenset[str], frozenset[str]]:
    """Return all that `Casing` can learn from some prose about the capitals of other texts."""
    sentences = list(filter(_is_sentence, prose))
    names = frozenset(name for text in sentences for name in _NAME_IN_A_SENTENCE.findall(text))
    in_doubt = {word.lower() for text in (*others, *names) for word in _CAPITALIZED.findall(text)}
    common = (word for text in sentences for word in _WORD.findall(text) if word.islower())
    return names, frozenset(in_doubt.intersection(common))


def _is_sentence(text: str) -> bool:
    return any(word not in SMALL_WORDS for word in re.findall(r" ([a-z]+)", text))


class Casing:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.graph = reader, reader.graph
        self.lowered = cache(self._lowered)

    def _lowered(self, label: str) -> str:
        """Return a label without the capitals that it has only as a heading."""
        found = list(_WORD.finditer(label))
        large = [word for word in found if word[0] not in SMALL_WORDS and label[: word.start()][-1:] != "’"]
        is_title = len(large) > 1 and all(word[0][0].isupper() for word in large)
        for word in found if is_title else found[:1]:
            is_plain = word[0].istitle() and (len(word[0]) > 1 or label[:2] == "A ")
            if is_plain and (is_title or not word.start()) and not self._is_name(word[0], label):
                label = label[: word.start()] + word[0].lower() + label[word.end() :]
        return label

    def continued(self, text: str) -> str:
        """Return a reason as it follows a colon. In doubt it keeps its capital, since it may begin with a name."""
        first, _, rest = text.partition(" ")
        is_common = first.lower() in _OPENERS or (first.lower() in self._common and not rest[:1].isupper())
        is_lowered = first.istitle() and is_common and first not in _NAMES
        return f"{first.lower() if is_lowered else first} {rest}".rstrip()

    def _is_name(self, word: str, label: str) -> bool:
        if word in _NAMES or any(name in label and word in _WORD.findall(name) for name in self._names):
            return True
        # "Prairie Light rates" opens with a name, but "Mean Treasury yield" only has one.
        pair = _OPENING_PAIR.match(label)
        if not pair or word != pair[1] or word.lower() in self._common or is_adjective(word.lower()):
            return False
        return pair[2] not in _NAMES and not label[pair.start(2) :].startswith(_LONG_NAMES)

    @cached_property
    def _common(self) -> frozenset[str]:
        return frozenset(word for text in self._sentences for word in _WORD.findall(text) if word.islower())

    @cached_property
    def _names(self) -> frozenset[str]:
        """The names that the filing lists or credits, and the words that it capitalizes only in mid-sentence."""
        found = {name for text in self._sentences for name in _NAME_IN_A_SENTENCE.findall(text)}
        owners: list[Node | Group] = [*self.graph.nodes.values(), *self.graph.groups.values()]
        sources = {owner.source for owner in owners if owner.source}
        return frozenset(
            {name for name in found if not self._common.issuperset(name.lower().split())}.union(
                _LONG_NAMES, *map(_NAME_OF_A_SOURCE.findall, sources), self.reader.field("proper_names")
            )
        )

    @cached_property
    def _sentences(self) -> list[str]:
        return list(filter(_is_sentence, set(self._texts())))

    def _texts(self) -> Iterator[str]:
        for node in self.graph.nodes.values():
            yield from filter(None, (node.label, node.because, node.source))
        for group in self.graph.groups.values():
            yield from filter(None, (group.because, group.source))
        for document in self.graph.documents:
            for item in document.block:
                if isinstance(item, tree.Passage):
                    yield from (part.value for part in item.prose.parts if isinstance(part, tree.Text))
