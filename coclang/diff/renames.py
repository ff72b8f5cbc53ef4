"""Which of the old filing's names the new one has under another name."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping

from coclang.diff.structural_hash import HashLevel, Numbering, StructuralHashes
from coclang.graph.ids import is_hidden, owner_of, parent_of, parents_of, rebased, top_of
from coclang.graph.model import FILING, Graph, Group, Node, Sort
from coclang.reading import Reader
from coclang.reading import expressions as e
from coclang.syntax.quoting import as_typed

_Pair = tuple[str, str]


def renamed(name: str, renames: Mapping[str, str]) -> str:
    """Return the new form of an old name. What lies in a renamed line or group goes with it."""
    owner = owner_of(name)
    prefix = next((prefix for prefix in (owner, *parents_of(owner)) if prefix in renames), None)
    return rebased(name, prefix, renames[prefix]) if prefix else name


def find_renames(old: Reader, new: Reader) -> dict[str, str]:
    """Map each old name to its new one. One rename can be evidence for another, so it looks until it finds none."""
    renames: dict[str, str] = {}
    while found := _RenameSearch(old, new, renames).find():
        renames |= found
    return renames


def _stated_names(reader: Reader) -> list[str]:
    names = [*reader.graph.groups, *reader.graph.nodes]
    return [name for name in names if name and not is_hidden(name) and not reader.used_filing(name)]


class _RenameSearch:
    def __init__(self, old: Reader, new: Reader, renames: Mapping[str, str]) -> None:
        self.old, self.new = old.graph, new.graph
        old_names, new_names = (
            {name: renamed(name, renames) for name in _stated_names(old)},
            _stated_names(new),
        )
        present = set(new_names)
        self.common = {name: other for name, other in old_names.items() if other in present}
        taken = {name: name for name in self.common.values()}
        self.gone = [name for name in old_names if name not in self.common and top_of(name) != FILING]
        self.come = [name for name in new_names if name not in taken and top_of(name) != FILING]
        numbering: Numbering = {}
        self.before = StructuralHashes(old, self.common.get, numbering, HashLevel.EXPANDED)
        self.after = StructuralHashes(new, taken.get, numbering, HashLevel.EXPANDED)

    def find(self) -> dict[str, str]:
        if not self.gone or not self.come:
            return {}
        places = self._places()
        return self._groups(places) or self._copies() or self._lines(places)

    def _places(self) -> Counter[_Pair]:
        """Count the formulas that have a new name just where they had an old one."""
        gone, come = set(self.gone), set(self.come)
        places: Counter[_Pair] = Counter()
        for name, other in self.common.items():
            if name in self.old.nodes and other in self.new.nodes:
                pairs = set(
                    _paired(
                        self.before.reader.definition(name).stated, self.after.reader.definition(other).stated
                    )
                )
                pairs |= {(parent_of(was), parent_of(now)) for was, now in pairs}
                places.update((was, now) for was, now in pairs if was in gone and now in come)
        return places

    def _groups(self, places: Counter[_Pair]) -> dict[str, str]:
        gone = [self.old.groups[name] for name in self.gone if name in self.old.groups]
        come = [self.new.groups[name] for name in self.come if name in self.new.groups]
        scores = {
            (old.name, new.name): score
            for old in gone
            for new in come
            if (score := self._likeness(old, new, places[old.name, new.name]))
        }
        best: dict[tuple[int, str], float] = defaultdict(float)
        for pair, score in scores.items():
            for side in enumerate(pair):
                best[side] = max(best[side], score)
        found = _one_to_one(
            pair for pair, score in scores.items() if all(best[side] == score for side in enumerate(pair))
        )
        # A group inside a renamed one goes with it.
        return {was: now for was, now in found.items() if parent_of(was) not in found}

    def _likeness(self, old: Group, new: Group, uses: int) -> float:
        words = [word for word in old.members if word in new.members]
        if old.is_table != new.is_table or 2 * len(words) < max(len(old.members), len(new.members), 1):
            return 0.0
        same = sum(
            self.before.name(old.members[word]) == self.after.name(new.members[word]) for word in words
        )
        labels = [_stated_label(self.old, old), _stated_label(self.new, new)]
        has_label = bool(labels[0]) and labels[0] == labels[1]
        has_file = bool(old.file and new.file and old.file.name == new.file.name)
        is_placed = uses > 1 and (has_label or not all(labels))
        if 2 * same > len(words) or has_label or has_file or is_placed:
            return same / len(words) + sum(map(bool, [has_label, has_file, uses, old.base and new.base]))
        return 0.0

    def _copies(self) -> dict[str, str]:
        """Match each scenario's lines by the lines that they copy."""
        copies = {(node.copy_of, parent_of(node.name)): node.name for node in _nodes(self.new, self.come)}
        keys = {
            node.name: (self.common[node.copy_of], self.common.get(parent_of(node.name), ""))
            for node in _nodes(self.old, self.gone)
            if node.copy_of and node.copy_of in self.common
        }
        return {name: copies[key] for name, key in keys.items() if key in copies}

    def _lines(self, places: Counter[_Pair]) -> dict[str, str]:
        gone = {node.name: node for node in _nodes(self.old, self.gone) if not node.copy_of}
        come = {node.name: node for node in _nodes(self.new, self.come) if not node.copy_of}
        placed = {
            was: now
            for was, now in _one_to_one(places).items()
            if was in gone and now in come and self._is_renamed(gone[was], come[now], places[was, now])
        }
        if placed:
            return placed
        keys: list[Callable[[StructuralHashes, Node], Hashable]] = [
            lambda side, node: (self._home(side, node), as_typed(node.label), side.definition(node.name)),
            lambda side, node: (self._home(side, node), side.definition(node.name)),
            lambda side, node: node.label and (self._home(side, node), as_typed(node.label)),
            lambda side, node: (node.word, as_typed(node.label), side.definition(node.name)),
            lambda side, node: node.label and (as_typed(node.label), side.definition(node.name)),
        ]
        for key in keys:
            before, after = _unique(self.before, gone, key), _unique(self.after, come, key)
            pairs = [(node, after[mark]) for mark, node in before.items() if mark in after]
            if found := {old.name: new.name for old, new in pairs if self._is_renamed(old, new, 0)}:
                return found
        return {}

    def _home(self, side: StructuralHashes, node: Node) -> Hashable:
        group = parent_of(node.name)
        return group and (side.common(group) or (id(side), group))

    def _is_renamed(self, old: Node, new: Node, uses: int) -> bool:
        stays = self._home(self.before, old) == self._home(self.after, new)
        can_move = old.sort is Sort.LINE and not old.calls and not new.calls
        if old.sort is not new.sort or not (stays or can_move):
            return False
        has_label = bool(old.label) and as_typed(old.label) == as_typed(new.label)
        is_relabeled = bool(old.label and new.label) and not has_label
        if self.before.definition(old.name) == self.after.definition(new.name):
            # Two inputs may have one value by chance.
            return bool(uses or old.formula.inputs or old.table) or not is_relabeled
        return has_label or (uses > 1 and not is_relabeled)


def _paired(old: e.Expr, new: e.Expr) -> Iterator[_Pair]:
    """Find the names that stand in the same place in two formulas."""
    parts: Iterable[tuple[e.Expr, e.Expr]] = ()
    match old, new:
        case (e.Name(was), e.Name(now)) | (e.WholeGroup(was), e.WholeGroup(now)):
            yield was, now
        case e.MethodCall(arguments=before), e.MethodCall(arguments=after):
            parts = [(argument, after[word]) for word, argument in before.items() if word in after]
        case (e.Binary(was), e.Binary(now)) | (e.Applied(was), e.Applied(now)) if was != now:
            pass
        case _ if type(old) is type(new) and len(old.parts) == len(new.parts):
            parts = zip(old.parts, new.parts, strict=True)
            if isinstance(old, e.WhatIf) and isinstance(new, e.WhatIf):
                yield from zip(old.changes, new.changes, strict=True)
    for pair in parts:
        yield from _paired(*pair)


def _nodes(graph: Graph, names: Iterable[str]) -> list[Node]:
    return [graph.nodes[name] for name in names if name in graph.nodes]


def _stated_label(graph: Graph, group: Group) -> str | None:
    """Return a group's label, unless it is only that of the method, which all its calls have."""
    call = graph.invocations.get(group.name)
    return None if call and call.method.label == group.label else as_typed(group.label)


def _unique(
    side: StructuralHashes, nodes: Mapping[str, Node], key: Callable[[StructuralHashes, Node], Hashable]
) -> dict[Hashable, Node]:
    keys = {name: key(side, node) for name, node in nodes.items()}
    counts = Counter(keys.values())
    return {mark: nodes[name] for name, mark in keys.items() if mark and counts[mark] == 1}


def _one_to_one(pairs: Iterable[_Pair]) -> dict[str, str]:
    found = list(pairs)
    counts = Counter(side for pair in found for side in enumerate(pair))
    return {was: now for was, now in found if counts[0, was] == counts[1, now] == 1}
