"""The builder with its recursive steps filled in: each is sent to the module for that kind of thing."""

from coclang.graph import blocks, expressions, lines, tables
from coclang.graph.builder import Builder
from coclang.graph.scopes import Definition, Reported, Scope
from coclang.syntax import tree


class Compiler(Builder):
    formula = expressions.compile_expression
    namespace = expressions.namespace
    line_node = lines.line_node

    def open(self, definition: Definition) -> Scope | None:
        if definition.expression:
            return lines.line_scope(self, definition)
        if definition.used:
            return blocks.open_used_filing(self, definition, definition.used)
        if not definition.blocks:
            raise Reported
        if isinstance(definition.blocks[0][0], tree.Table):
            return tables.open_table(self, definition)
        return blocks.open_schedule(self, definition)
