"""Giving every block, line, column and method a name, made from its label."""

import re
from collections.abc import Iterable

from coclang.data import column_name
from coclang.data.grid import letter
from coclang.importing.filling import Method
from coclang.importing.model import Block, Definition, Role, Table

STORED = "stored"  # the name under which a filing uses the workbook's results

_LONGEST, _LONGEST_BLOCK = 40, 30
_LITTLE_WORDS = frozenset(
    {"the", "of", "for", "in", "on", "to", "a", "and", "at", "by", "with", "per", "from"}
)
# Words that begin a statement or go on with one, and names that a filing has already.
_AWKWARD = frozenset(
    {"top", "filing", STORED, "check", "expect", "tie", "round", "require", "exclude", "such"}
)
_SIGNS = str.maketrans({"&": " and ", "%": " percent ", "#": " number ", "'": "", "’": ""})


def name_of(label: str, longest: int = _LONGEST) -> str:
    words = column_name(label.translate(_SIGNS)).strip("_").split("_")
    if len("_".join(words)) > longest:
        words = [word for word in words if word not in _LITTLE_WORDS] or words
    # The last word is kept, since it is often the one that tells a line from the next.
    while len(words) > 2 and len("_".join(words)) > longest:
        del words[-2]
    if words[0].isdigit() and len(words) > 1 and not words[1].isdigit():
        words = [*words[1:], words[0]]  # a name cannot begin with a digit
    return column_name("_".join(words)[: 2 * longest])


def unused(wanted: str, taken: set[str]) -> str:
    """Return a name that is not taken, and take it."""
    name, number = f"{wanted}_value" if wanted in _AWKWARD else wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted.rstrip('_')}_{number}"
    taken.add(name)
    return name


def name_all(blocks: Iterable[Block], methods: Iterable[Method], library: Iterable[str]) -> None:
    taken: set[str] = set()
    for block in blocks:
        sheet, own = (
            name_of(block.area.sheet) or "sheet",
            name_of(re.sub(r"(?<=\w) \(.*?\)", "", block.label), _LONGEST_BLOCK),
        )
        if (own or sheet) in taken and not isinstance(block, Table):
            own = f"{own or sheet}_lines"
        block.name = unused(own or sheet, taken)
        members: set[str] = set()
        for member in (*(block.keys if isinstance(block, Table) else ()), *block.members):
            if member.role is not Role.TYPED:
                member.name = unused(
                    name_of(member.wanted_name or member.label) or _by_address(member), members
                )
        for member in block.members:
            if member.typed:
                member.typed.name = unused(f"{member.name.rstrip('_')}_typed", members)
    taken = set(library)
    for method in methods:
        is_grid = isinstance(method.user.block, Table) and method.user.block.is_grid
        method.name = unused(f"{(method.user.block if is_grid else method.user).name.rstrip('_')}_for", taken)


def _by_address(definition: Definition) -> str:
    cells = [cell for cell in definition.cells if cell]
    if not cells:
        return "column"
    if len(definition.cells) == 1:
        return f"cell_{cells[0].local.lower()}"
    is_down = cells[0].column == cells[-1].column
    return f"column_{letter(cells[0].column).lower()}" if is_down else f"row_{cells[0].row + 1}"
