"""A regression as a statistician reports one."""

from __future__ import annotations

from dataclasses import dataclass, replace

from coclang.base.kinds import Scalar
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import TableRef
from coclang.document.exhibits.line_notes import Explainer
from coclang.document.exhibits.shown_items import Request, ShownItem, figure_cell, title_of
from coclang.document.phrasing.counts import keys_present
from coclang.graph.formulas import Apply, Ref
from coclang.graph.model import Group, Node
from coclang.kernel.regression import INTERCEPT
from coclang.wording.english import in_words
from coclang.wording.text import phrase

COEFFICIENT = "0.0000"


def is_regression(subject: Node | Group) -> bool:
    return (
        isinstance(subject, Node)
        and isinstance(subject.formula, Apply)
        and subject.formula.function == "coefficients"
    )


def plan_regression(request: Request, node: Node) -> Regression:
    context = request.context
    panel = request.panel(context.labels.of(node.name))
    slot = ShownItem(node.word, "Coefficient", (node.name,))
    slot.enter(context, panel, "column", panel.sheet.next_number("column"), ("",), ())
    assert isinstance(node.formula, Apply)
    return Regression(context, panel, slot, node.formula)


@dataclass(frozen=True)
class Regression:
    context: DocumentContext
    panel: TableRef
    slot: ShownItem
    formula: Apply

    def write(self) -> tuple[m.Block, ...]:
        name, place = self.slot.name, self.slot.places[0]
        value = self.context.value(name)
        errors = self.context.worked(replace(self.formula, function="standard_errors"), name)
        assert value.rows is not None
        rows = []
        for row, (key, label) in enumerate(
            zip(value.rows.labels, self._terms(value.rows.labels), strict=True)
        ):
            estimate, error = value.item_at(row), errors.item_at(row) if errors else None
            ratio = (
                estimate / error
                if isinstance(estimate, float) and isinstance(error, float) and error
                else None
            )
            pattern = value.format or COEFFICIENT
            cells = (
                figure_cell(estimate, pattern, name, key),
                figure_cell(error, pattern),
                figure_cell(ratio, "0.00"),
            )
            rows.append(m.Row((m.Cell(label), *cells)))
        fit = self.context.worked(replace(self.formula, function="r_squared"), name)
        rows.append(_footer(phrase("R", m.Styled("superscript", "2")), fit.item if fit else None, "0.000"))
        rows.append(_footer("Observations", float(self._observations()), "#,##0"))
        explainer = Explainer(self.context, self.panel, "column")
        explainer.account_for(self.slot, 0)
        columns = (
            m.Column("Term", "key"),
            m.Column(self.slot.label, number=f"({place.number})", anchor=place.anchor, name=name),
            m.Column("Standard error"),
            m.Column(phrase(m.Styled("emphasis", "t"), " statistic")),
        )
        return (
            m.Table(
                columns,
                tuple(rows),
                title_of(self.panel),
                explainer.notes.gathered(),
                anchor=self.panel.anchor,
            ),
        )

    def _terms(self, keys: list[str]) -> list[str]:
        x = self.formula.arguments[1]
        columns = x.arguments if isinstance(x, Apply) and x.function == "list" else (x,)
        slopes = [key for key in keys if key != INTERCEPT]
        if len(columns) != len(slopes):
            return [in_words(key) for key in keys]
        labels = {
            key: self.context.labels.of(own.name)
            for key, own in zip(slopes, columns, strict=True)
            if isinstance(own, Ref)
        }
        return [labels.get(key) or (f"Term {key}" if key.isdecimal() else in_words(key)) for key in keys]

    def _observations(self) -> int:
        """The rows that have every value, and some weight."""
        values = [self.context.evaluation.evaluate(part, self.slot.name) for part in self.formula.arguments]
        columns = [column for value in values for column in ([own for _, own in value.columns] or [value])]
        if "weights" in self.formula.options:
            weights = self.context.evaluation.evaluate(self.formula.options["weights"], self.slot.name)
            columns += [replace(weights, present=weights.kept & (weights.cells > 0))] if weights.rows else []
        return len(set.intersection(*map(keys_present, columns)))


def _footer(label: m.Text, item: Scalar, pattern: str) -> m.Row:
    return m.Row((m.Cell(label), figure_cell(item, pattern), m.Cell(), m.Cell()), role="footer")
