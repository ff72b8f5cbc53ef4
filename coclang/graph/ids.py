"""The structure of a node's full name. No other module builds a name or takes one apart.

A line or column is `lcm.formula`. What the filing does not name is hidden, and hangs from the node that needs it,
after a slash: `insurers.k/capm` is a call's result, `insurers.k/capm.beta` its argument, and `insurers.k/capm#2` a
second call. `high/with@1.profit` is the stand-in by which the scenario `high` replaces the outside line `profit`.
"""

import re
from collections.abc import Callable, Iterator

QUOTE = "quote@"  # the tag of a quoted figure
WITHHELD_NUMBER = "confidential@number"  # that of a number which was taken out of a confidential formula

_STAND_IN = re.compile(r"with@(\d+)\.([^/]*)")

# Building names


def member_name(group: str, word: str) -> str:
    """Return the full name of a group's member. The top level is the empty name."""
    return f"{group}.{word}" if group else word


def hidden_name(host: str, tag: str, count: int = 1) -> str:
    """Return the name of the `count`th hidden node with this tag that hangs from `host`."""
    return f"{host}/{tag}" if count == 1 else f"{host}/{tag}#{count}"


def stand_in_name(scenario: str, depth: int, target: str) -> str:
    """Return the name of a scenario's replacement for an outside line.

    `depth` is 2 for a scenario of a scenario, and so on. It keeps the name apart from those copied from the base.
    """
    return hidden_name(scenario, f"with@{depth}.{target}")


def numbered_name(series: str, *numbers: int) -> str:
    """Return the name of one of a series of hidden nodes. `series` is itself a hidden name."""
    return series + "-".join(map(str, numbers))


def marked_name(name: str) -> str:
    """Return a hidden name with a mark, which keeps it from its namesake in a filing that is compared with this."""
    return name.replace("/", "/~", 1)


def rebased(name: str, old: str, new: str) -> str:
    """Return what a name becomes if the line or group `old` is called `new`."""
    return new + name[len(old) :] if lies_in(name, old) else name


def with_targets_renamed(name: str, rename: Callable[[str], str]) -> str:
    """Return a name with the target of each stand-in within it renamed."""
    return _STAND_IN.sub(lambda found: f"with@{found[1]}.{rename(found[2])}", name)


# Taking names apart


def is_hidden(name: str) -> bool:
    """Whether the compiler made this node, so that the filing has no name for it."""
    return "/" in name


def is_quote(name: str) -> bool:
    """Whether it is the node of a figure that a label, title, source or reason quotes."""
    return tag_of(name) == QUOTE


def is_withheld_number(name: str) -> bool:
    """Whether it stands, in a public copy, for a number typed in a confidential formula."""
    return tag_of(name) == WITHHELD_NUMBER


def lies_in_quote(name: str) -> bool:
    """Whether it is such a node, or one that hangs from it."""
    return f"/{QUOTE}" in name


def lies_in(name: str, group: str) -> bool:
    """Whether a name is a group's own, or that of anything under it."""
    return name.startswith(group) and name[len(group) : len(group) + 1] in ("", ".", "/")


def hangs_from(name: str, host: str) -> bool:
    """Whether a name is hidden under this node or group, at any depth."""
    return name.startswith(f"{host}/")


def word_of(name: str) -> str:
    """Return the last word of a name, without the marks that tell one hidden node from another."""
    return name.replace("/", ".").rpartition(".")[2].partition("#")[0].strip("~")


def words_of(path: str) -> list[str]:
    return path.split(".")


def parent_of(name: str) -> str:
    """Return the schedule, table or call that has this name as a member. The top level is the empty name."""
    return name.rpartition(".")[0]


def parents_of(name: str) -> Iterator[str]:
    """Yield the parent, its parent and so on, short of the top level."""
    while name := parent_of(name):
        yield name


def holders_of(name: str) -> Iterator[str]:
    """Yield all that a name lies in or hangs from, nearest first, short of the top level."""
    while (end := max(name.rfind("."), name.rfind("/"))) > 0:
        name = name[:end]
        yield name


def owner_of(name: str) -> str:
    """Return the named line or group that a hidden node hangs from. Any other name is its own owner."""
    return name.partition("/")[0]


def host_of(name: str) -> str:
    """Return the node or group that a hidden node hangs from directly, which may itself be hidden."""
    return name.rpartition("/")[0]


def top_of(name: str) -> str:
    """Return the top-level name that this one lies under."""
    return owner_of(name).partition(".")[0]


def path_in(name: str, group: str) -> str:
    """Return the rest of a name that lies in `group`: `a.b.c` in `a` is `b.c`. Any other name comes back whole."""
    return name[len(group) + 1 :] if group and lies_in(name, group) else name


def tag_of(name: str) -> str:
    """Return what follows the last slash of a name, short of any count: `capm` for `k/capm#2`."""
    return name.rpartition("/")[2].partition("#")[0]


def member_path(name: str) -> str:
    """Return the path under the last hidden part of a name: `beta` for `k/capm.beta`, and nothing for `k/capm`."""
    return name.rpartition("/")[2].partition(".")[2]


def series_of(name: str) -> str:
    """Return the series that a numbered name belongs to. A name that is not hidden comes back whole."""
    return name.rstrip("0123456789-") if is_hidden(name) else name


def target_of(name: str) -> str | None:
    """Return the line that a scenario's stand-in replaces, or None if this is no stand-in."""
    found = _STAND_IN.fullmatch(name.rpartition("/")[2].lstrip("~"))
    return found[2] if found else None
