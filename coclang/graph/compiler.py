"""The builder with its recursive steps filled in: each is sent to the module for that kind of thing."""

from coclang.graph import blocks, expressions, lines, tables
from coclang.graph.builder import Builder
from coclang.graph.scopes import Declaration, Reported, Scope
from coclang.syntax import tree


class Compiler(Builder):
    formula = expressions.compile_expression
    namespace = expressions.namespace
    line_node = lines.line_node

    def open(self, member: Declaration) -> Scope | None:
        if member.scope.is_table or (member.parameter and member.parameter[0].marker):
            return None
        if member.original:
            return self.scenarios[member.scope.name].member_scope(member.original)
        if member.expression:
            return lines.line_scope(self, member)
        if member.used:
            return blocks.open_used_filing(self, member, member.used)
        if not member.blocks:
            raise Reported
        if isinstance(member.blocks[0][0], tree.Table):
            return tables.open_table(self, member)
        return blocks.open_schedule(self, member)
