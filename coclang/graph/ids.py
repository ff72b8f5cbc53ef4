"""The structure of a node's full name. No other module takes a name apart.

A line or column is `lcm.formula`. What the filing does not name is hidden, and hangs from the node that needs it,
after a slash: `insurers.k/capm` is a call's result, and `insurers.k/capm.beta` its argument.
"""


def is_hidden(name: str) -> bool:
    """Whether the compiler made this node, so that the filing has no name for it."""
    return "/" in name


def lies_in(name: str, group: str) -> bool:
    """Whether a name is a group's own, or that of anything under it."""
    return name.startswith(group) and name[len(group) : len(group) + 1] in ("", ".", "/")


def word_of(name: str) -> str:
    """Return the last word of a name, without the marks that tell one hidden node from another."""
    return name.replace("/", ".").rpartition(".")[2].partition("#")[0].strip("~")


def parent_of(name: str) -> str:
    """Return the schedule, table or call that has this name as a member. The top level is the empty name."""
    return name.rpartition(".")[0]


def owner_of(name: str) -> str:
    """Return the named line or group that a hidden node hangs from. Any other name is its own owner."""
    return name.partition("/")[0]


def top_of(name: str) -> str:
    """Return the top-level name that this one lies under."""
    return owner_of(name).partition(".")[0]
