"""The builder with its recursive steps filled in: each is sent to the module for that kind of thing."""

from coclang.graph import blocks, expressions, lines, tables
from coclang.graph.builder import Builder
from coclang.graph.scopes import Declaration, Reported, Scope
from coclang.syntax import tree


class Compiler(Builder):
    formula = expressions.compile_expression
    namespace = expressions.namespace
    line_node = lines.line_node

    def open(self, declaration: Declaration) -> Scope | None:
        if declaration.expression:
            return lines.line_scope(self, declaration)
        if declaration.used:
            return blocks.open_used_filing(self, declaration, declaration.used)
        if not declaration.blocks:
            raise Reported
        if isinstance(declaration.blocks[0][0], tree.Table):
            return tables.open_table(self, declaration)
        return blocks.open_schedule(self, declaration)
