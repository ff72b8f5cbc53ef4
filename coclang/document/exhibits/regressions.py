"""A regression as a statistician reports one."""

from __future__ import annotations

from dataclasses import replace
from math import nan

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import TableRef
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.shown_items import Request, ShownItem, figure_cell
from coclang.document.exhibits.table_parts import finished
from coclang.graph import shows
from coclang.graph.formulas import Apply
from coclang.graph.model import Node
from coclang.kernel.regression import INTERCEPT
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.figures import COEFFICIENT
from coclang.wording.english import in_words
from coclang.wording.text import phrase


def plan_regression(request: Request, node: Node) -> Regression:
    context = request.context
    panel = request.panel(context.labels.of(node.name))
    slot = ShownItem(node.word, "Coefficient", (node.name,))
    slot.enter(context, panel, "column", panel.sheet.next_number("column"), ("",), ())
    assert isinstance(node.written, Apply)
    return Regression(context, panel, slot, node.written)


@frozen
class Regression:
    context: DocumentContext
    panel: TableRef
    slot: ShownItem
    formula: Apply

    def write(self) -> tuple[m.Block, ...]:
        name, place = self.slot.name, self.slot.places[0]
        value, statistics = self.context.value(name), self._statistics()
        assert value.rows is not None

        def cell(statistic: str, pattern: str, row: int = 0, key: str | None = None) -> m.Cell:
            node, found = statistics.get(statistic, ("", None))
            return figure_cell(found.item_at(row) if found else None, pattern, node, key)

        keys, pattern, rows = value.rows.labels, value.format or COEFFICIENT, []
        for row, (key, label) in enumerate(zip(keys, self._terms(keys), strict=True)):
            estimate = figure_cell(value.item_at(row), pattern, name, key)
            rows.append(
                m.Row(
                    (m.Cell(label), estimate, cell("errors", pattern, row, key), cell("t", "0.00", row, key))
                )
            )
        rows.append(_footer(phrase("R", m.Styled("superscript", "2")), cell("r_squared", "0.000")))
        rows.append(_footer("Observations", cell("observations", "#,##0")))
        explainer = Explainer(self.context, self.panel, "column")
        explainer.account_for(self.slot, 0)
        columns = (
            m.Column("Term", "key"),
            m.Column(self.slot.label, number=f"({place.number})", anchor=place.anchor, name=name),
            m.Column("Standard error"),
            m.Column(phrase(m.Styled("emphasis", "t"), " statistic")),
        )
        return (finished(m.Table(columns, tuple(rows)), explainer),)

    def _statistics(self) -> dict[str, tuple[str, Value]]:
        """Make a node for each statistic that the data allow, and return it with its value."""
        context, name, call = self.context, self.slot.name, self.formula
        x = context.evaluation.evaluate(call.arguments[1], name)
        weights = context.worked(call.options["weights"], name) if "weights" in call.options else None
        formulas = shows.regression_statistics(
            context.graph.reference(name), call, len(x.columns), bool(weights and weights.rows)
        )
        blank = replace(fit := context.value(name), cells=fit.cells * nan)
        return {
            tag: (context.add_node(name, tag, formula), value)
            for tag, formula in formulas.items()
            if (value := blank if context.graph.withholds(formula) else context.worked(formula, name))
        }

    def _terms(self, keys: list[str]) -> list[str]:
        x = self.context.reader.stated(self.formula.arguments[1], self.slot.name)
        columns = x.items if isinstance(x, e.Items) else (x,)
        slopes = [key for key in keys if key != INTERCEPT]
        if len(columns) != len(slopes):
            return [in_words(key) for key in keys]
        labels = {
            key: self.context.labels.of(column.name)
            for key, column in zip(slopes, columns, strict=True)
            if isinstance(column, e.Name)
        }
        return [labels.get(key) or (f"Term {key}" if key.isdecimal() else in_words(key)) for key in keys]


def _footer(label: m.Text, figure: m.Cell) -> m.Row:
    return m.Row((m.Cell(label), figure, m.Cell(), m.Cell()), role="footer")
