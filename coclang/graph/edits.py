"""`override`, `remove` and `--set`, held by the full name of what they change until that is defined."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from coclang.base.diagnostics import Related, refuse
from coclang.graph.ids import parent_of
from coclang.graph.scopes import Context, Declaration, Scope
from coclang.syntax import tree


@dataclass(eq=False)
class Edit:
    statement: tree.Statement  # a Remove, or what follows `override`
    path: tree.Path
    top: Scope  # of the filing that it is written in
    layer: int
    is_used: bool = False

    def context(self, block: Context) -> Context:
        """Return the context of its formula: the block that it changes, looking outward to its own filing."""
        return replace(block, scopes=(*block.scopes[:-1], self.top))


def edited_path(statement: tree.Statement) -> tree.Path | None:
    """Return what an `override` or `remove` names, if it is a definition."""
    match statement:
        case tree.Override(statement=tree.Line() | tree.Table() | tree.Column() as changed):
            return changed.path
        case tree.Override(statement=tree.Schedule(name=name) | tree.Use(alias=tree.Name() as name)):
            return tree.Path(name.span, (name,))
        case tree.Remove():
            return statement.path
    return None


class Edits:
    def __init__(self) -> None:
        self._by_name: dict[str, list[Edit]] = defaultdict(list)

    def add(self, statement: tree.Statement, path: tree.Path, top: Scope, layer: int) -> None:
        change = tree.without_override(statement)
        same_name = self._by_name[top.full_name(path.dotted)]
        for other in same_name:
            if (
                other.layer == layer
                and other.top is top
                and type(other.statement) is type(change) is not tree.Remove
            ):
                raise refuse(
                    f"`{path.dotted}` is overridden twice",
                    path.span,
                    related=[Related(other.path.span, "and here")],
                )
        same_name.append(Edit(change, path, top, layer))
        # A filing's own changes come before those of a filing that uses it; its removals, before its overrides.
        same_name.sort(
            key=lambda edit: (-len(edit.top.name), edit.layer, not isinstance(edit.statement, tree.Remove))
        )

    def take(self, name: str) -> list[Edit]:
        edits = self._by_name.get(name, [])
        for edit in edits:
            edit.is_used = True
        return edits

    def under(self, scope: str) -> Iterator[Edit]:
        return (edit for name, edits in self._by_name.items() if parent_of(name) == scope for edit in edits)

    def unused(self) -> list[Edit]:
        return [edit for edits in self._by_name.values() for edit in edits if not edit.is_used]

    def __bool__(self) -> bool:
        return bool(self._by_name)


def changed(member: Declaration, statement: tree.Statement, context: Context) -> Declaration | None:
    """Return a definition after one override, or None after a removal."""
    if member.is_broken:
        return member
    match statement:
        case tree.Remove(what="definition"):
            return None
        case tree.Line():
            return member.revised(statement, context)
        case tree.Use() if member.used:
            return replace(member, span=statement.span, used=statement.file)
        case tree.Column() if member.scope.is_table:
            return member.labeled(statement)
        case tree.Table() | tree.Schedule() if not member.scope.is_table:
            same_sort = member.blocks and type(member.blocks[0][0]) is type(statement)
            blocks = [*(member.blocks if same_sort else []), (statement, context)]
            return replace(member, blocks=blocks, expression=None, used=None)
        case tree.Remove(what="screens") if member.blocks and isinstance(member.blocks[0][0], tree.Table):
            layer = tree.Table(statement.span, member.blocks[0][0].path, False, block=(statement,))
            return replace(member, blocks=[*member.blocks, (layer, context)])
    raise refuse(f"`{member.name}` is not the sort of definition that this can change", statement.span)
