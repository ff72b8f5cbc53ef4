"""`chart`: the values to draw, and what the axes say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from typing import TypeVar

import numpy as np

from coclang.base.diagnostics import CoclangError, Related, refuse
from coclang.base.formats import decimals_of, format_kind, format_showing, has_fixed_decimals
from coclang.base.kinds import Kind, Scalar
from coclang.base.words import did_you_mean, join
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import ChartRef, PartRef
from coclang.document.exhibits.chart_sources import source_notes
from coclang.document.exhibits.rows import Key, ShownRows, chosen_rows, frame_of, keys_called
from coclang.document.pictures import stand_in
from coclang.document.settings import Settings, refuse_others
from coclang.graph import shows
from coclang.graph.formulas import Apply, Literal
from coclang.graph.model import Group, Node
from coclang.graph.shows import ends_of, items_of
from coclang.kernel.rows import Rows
from coclang.kernel.showing import by_key, order_of
from coclang.kernel.values import Value
from coclang.reading.figures import Figure, is_single
from coclang.reading.typography import tidied
from coclang.syntax import tree

Drawn = TypeVar("Drawn", m.Chart, m.Picture)

_COMMON = ("x_label", "y_label", "rows", "sort", "y", "id")
_ALONG_X = ("x", "y2", "y2_label", "forecast")
_SETTINGS = {
    "lines": _ALONG_X,
    "bars": (*_ALONG_X, "stacked"),
    "scatter": ("x", "fit"),
    "range": ("x", "estimate", "selected"),
}


def enter_chart(context: DocumentContext, chart: tree.Chart, sheet: PartRef) -> None:
    """Give a chart its place in the count, before any prose that refers to it is written."""
    named = (line for line in chart.block if isinstance(line, tree.Line) and line.path.dotted == "id")
    entered = sheet.add_chart(chart.span)
    for line in islice(named, 1):
        id = Settings(context, [line], ("id",), "a `chart`").text("id")
        if first := context.index.charts.get(id):
            raise refuse(
                f'two charts have the ID "{id}"', line.span, related=[Related(first.span, "the first")]
            )
        context.index.charts[id] = entered


def numbered(chart: Drawn, entered: ChartRef) -> Drawn:
    title = ". ".join(filter(None, (entered.name, m.plain(chart.title))))
    return replace(chart, title=title, anchor=entered.anchor)


def chart_of(context: DocumentContext, chart: tree.Chart, sheet: PartRef) -> m.Chart | m.Picture:
    kind = chart.kind.word
    if kind not in _SETTINGS:
        known = join([f"`{name}`" for name in _SETTINGS], "or")
        raise refuse(f"a chart is {known}", chart.kind.span, did_you_mean(kind, _SETTINGS))
    refuse_others(context, chart.block, ("note",), "a `chart`")
    settings = Settings(context, chart.block, (*_COMMON, *_SETTINGS[kind]), f"`chart {kind}`")
    entered = next(entered for entered in sheet.charts if entered.span is chart.span)
    is_on_slide = sheet.kind == "slides"
    # A slide's heading names its chart, so a deck has numbers only if one of its charts is to be cited.
    is_numbered = not is_on_slide or any(one.sheet is sheet for one in context.index.charts.values())
    if not context.graph.withheld.isdisjoint(shows.named_in(context.graph, chart)):
        box = replace(stand_in(chart, is_on_slide), title=tidied(chart.caption or ""))
        return numbered(box, entered) if is_numbered else box
    drawing = _Drawing(context, chart, sheet, settings, [context.find(path) for path in chart.subjects])
    draw = {"lines": drawing.lines, "bars": drawing.bars, "scatter": drawing.scatter, "range": drawing.ranges}
    made = draw[kind]()
    made = replace(
        made,
        title=tidied(chart.caption or ""),
        x_label=settings.text("x_label", made.x_label),
        y_label=settings.text("y_label", made.y_label),
        y_format=drawing.pattern(drawing.drawn),
        notes=source_notes(context, [node.name for node in (*drawing.drawn, *drawing.beside)], sheet),
        is_on_slide=is_on_slide,
        nodes=tuple(context.show_nodes[name] for name in drawing.selection),
    )
    return numbered(made, entered) if is_numbered else made


@dataclass
class _Drawing:
    context: DocumentContext
    chart: tree.Chart
    sheet: PartRef
    settings: Settings
    subjects: list[Node | Group]
    drawn: list[Node] = field(default_factory=list)  # whatever is measured against the axis of values
    beside: list[Node] = field(default_factory=list)  # and against the second axis
    selection: list[str] = field(default_factory=list)  # the nodes whose values chose its rows

    @property
    def scope(self) -> list[str]:
        owners = (subject.name if isinstance(subject, Group) else subject.table for subject in self.subjects)
        return list(dict.fromkeys(filter(None, owners)))

    def _fault(self, message: str, *hints: str) -> CoclangError:
        return refuse(message, self.chart.span, *hints)

    def lines(self) -> m.Chart:
        x, columns = self._x(), self._all_columns(self._nodes())
        frame, keys = self._rows(columns)
        items = (
            self._items(x, frame, keys)
            if x
            else [key.cells[0].value if len(key.cells) == 1 else key.text for key in keys]
        )
        pairs = [(item, key) for item, key in zip(items, keys, strict=True) if item is not None]
        if all(isinstance(item, float | date) for item, _ in pairs) and not self.settings.lines("sort"):
            pairs.sort(key=lambda pair: order_of(pair[0]))
        places = _axis([item for item, _ in pairs])
        series = self._series(columns, frame, [key for _, key in pairs])
        pattern = self.pattern([x]) if x else keys[0].cells[0].format
        is_dated = any(isinstance(item, date) for item in items)
        label = self.context.labels.of(x.name) if x else ", ".join(frame.headings)
        chart = m.Chart(m.Lines(places, series), "", label, self._label(columns), "" if is_dated else pattern)
        return self._overlaid(chart, frame, [key for _, key in pairs])

    def bars(self) -> m.Chart:
        nodes = self._nodes()
        if all(is_single(self.context.value(node.name)) for node in nodes):
            for name in ("y2", "forecast", "stacked"):
                if self.settings.lines(name):
                    raise refuse(f"`{name}` is for a chart of columns", self.settings.span(name))
            values = m.Series("", tuple(self._number(node) for node in nodes), _singles(nodes))
            return m.Chart(m.Bars(tuple(map(self._told_apart, nodes)), (values,)))
        frame, keys = self._rows(nodes)
        names, is_stacked = tuple(self._names(frame, keys)), self.settings.flag("stacked", False)
        plot = m.Bars(names, self._series(nodes, frame, keys), is_stacked)
        return self._overlaid(m.Chart(plot, y_label=self._label(nodes)), frame, keys)

    def _overlaid(self, chart: m.Chart, frame: ShownRows, keys: Sequence[Key]) -> m.Chart:
        """Add the columns of a second axis, and the row at which the forecast begins."""
        if columns := self._seconds():
            other = replace(self, drawn=self.beside)
            label = self.settings.text("y2_label", self._label(columns))
            chart = replace(
                chart, second=m.SecondAxis(other._series(columns, frame, keys), label, self.pattern(columns))
            )
        if written := self.settings.expression("forecast"):
            called = keys_called(self.context, keys, shows.compile_setting(self.context.graph, written))
            chart = replace(chart, forecast=min(map(keys.index, called), default=None))
        return chart

    def _seconds(self) -> list[Node]:
        return [self.context.column(written, *self.scope) for written in self.settings.items("y2")]

    def scatter(self) -> m.Chart:
        columns = self._all_columns(self._nodes())
        x = self._x() or (columns.pop(0) if len(columns) == 2 else None)
        if x is None or len(columns) != 1 or not self.context.value(x.name).kind.is_number:
            raise self._fault(
                "a scatter is one column of numbers against another", "add `{ x = ...; y = ... }`"
            )
        frame, keys = self._rows(columns)
        (series,) = self._series(columns, frame, keys)
        sources = zip(self._cells(x, frame, keys), series.sources, strict=True)
        rows = zip(self._items(x, frame, keys), series.values, sources, strict=True)
        points = [(a, b, source) for a, b, source in rows if isinstance(a, float) and b is not None]
        xs, ys = tuple(a for a, _, _ in points), tuple(b for _, b, _ in points)
        fit = self._fit(xs, ys) if self.settings.flag("fit", True) else None
        return m.Chart(
            m.Scatter(xs, ys, fit, tuple(source for _, _, source in points)),
            "",
            self.context.labels.of(x.name),
            self._label(columns),
            self.pattern([x]),
        )

    def _fit(self, xs: Sequence[float], ys: Sequence[float]) -> m.Fit:
        """Fit the line that `slope` and `intercept` would give."""
        rows, span = Rows.for_list(len(xs)), self.chart.span
        y, x = (
            Literal(span, Value(np.array([numbers], dtype=np.float64), rows=rows)) for numbers in (ys, xs)
        )
        terms = (
            self.context.worked(Apply(span, name, (y, x)), self.drawn[0].name)
            for name in ("intercept", "slope")
        )
        intercept, slope = (_number(term.item) if term else None for term in terms)
        if intercept is None or slope is None:
            raise refuse("no one line fits these points", span, "add `fit = false`")
        return m.Fit(intercept, slope, "Least squares line")

    def ranges(self) -> m.Chart:
        estimates: list[m.Estimate] = []
        for written in self.settings.items("y"):
            estimates += self._estimates([self.context.node(end, *self.scope) for end in ends_of(written)])
        for node in () if estimates else self._nodes():
            estimates += self._estimates([node])
        for line in self.settings.lines("estimate"):
            for written in items_of(line.expression):
                estimates.append(self._estimate(tidied(line.label or ""), written))
        chosen: dict[bool, m.Estimate] = {}
        for line in self.settings.lines("selected"):
            one = self._estimate(tidied(line.label or ""), line.expression)
            if chosen.setdefault(one.low is None, one) is not one:
                raise refuse("a chart has one selected range and one selected point, at most", line.span)
        return m.Chart(m.Ranges(tuple(estimates), tuple(chosen.values())))

    def _estimate(self, label: str, written: tree.Expression) -> m.Estimate:
        ends = [self.context.line(end, *self.scope) for end in ends_of(written)]
        default = self.context.labels.of(ends[0].name) if len(ends) == 1 else "Range"
        return _estimate(
            label or default, [self._number(end) for end in ends], _singles(ends), self.pattern(ends)
        )

    def _estimates(self, ends: list[Node]) -> Iterator[m.Estimate]:
        if all(is_single(self.context.value(end.name)) for end in ends):
            yield _estimate(
                self._told_apart(ends[0]),
                [self._number(end) for end in ends],
                _singles(ends),
                self.pattern(ends),
            )
            return
        frame, keys = self._rows(ends)
        series = self._series(ends, frame, keys)
        for row, name in enumerate(self._names(frame, keys)):
            if None not in (values := [one.values[row] for one in series]):
                yield _estimate(name, values, [one.sources[row] for one in series], self.pattern(ends))

    def _names(self, frame: ShownRows, keys: Sequence[Key]) -> list[str]:
        """Return what each row is called: its key, or else its cells in the columns that `x` names."""
        nodes = [self.context.column(written, *self.scope) for written in self.settings.items("x")]
        columns = [
            [
                Figure.of_item(item, self.context.value(node.name).display).text
                for item in self._items(node, frame, keys)
            ]
            for node in nodes
        ]
        return [", ".join(texts) for texts in zip(*columns, strict=True)] or [key.text for key in keys]

    def _x(self) -> Node | None:
        written = self.settings.expression("x")
        return self.context.column(written, *self.scope) if written else None

    def _nodes(self) -> list[Node]:
        """Return what `y` names, or else the subjects, a table standing for its columns of numbers."""
        if self.settings.items("y"):
            return [self.context.node(written, *self.scope) for written in self.settings.items("y")]
        nodes, xs = [], [self.context.column(written, *self.scope) for written in self.settings.items("x")]
        xs += (seconds := self._seconds())
        for subject in self.subjects:
            if isinstance(subject, Node):
                nodes += [] if subject in seconds else [subject]
                continue
            members = shows.nodes_of(self.context.graph, subject)
            nodes += [
                node for node in members if node not in xs and self.context.value(node.name).kind.is_number
            ]
        if not nodes:
            raise self._fault("there are no numbers to draw here")
        return nodes

    def _all_columns(self, nodes: list[Node]) -> list[Node]:
        for node in nodes:
            if self.context.value(node.name).rows is None:
                raise self._fault(f"`{node.name}` is not a column", "single values suit `bars` or `range`")
        return nodes

    def _rows(self, columns: list[Node]) -> tuple[ShownRows, Sequence[Key]]:
        frame = frame_of(self.context, self._all_columns(columns)[0])
        if not (rows := chosen_rows(self.context, frame, self.settings, self.sheet)).keys:
            raise self._fault("there are no rows to draw here")
        self.selection += rows.selection
        return frame, rows.keys

    def _items(self, node: Node, frame: ShownRows, keys: Sequence[Key]) -> list[Scalar]:
        found = by_key(self.context.value(node.name), frame.rows)
        if not any(key.label in found for key in keys):
            raise self._fault(
                f"`{node.name}` has none of the rows that are drawn", "columns are matched by key"
            )
        return [found.get(key.label, ("", None))[1] for key in keys]

    def _series(self, columns: Sequence[Node], frame: ShownRows, keys: Sequence[Key]) -> tuple[m.Series, ...]:
        values = (tuple(map(_number, self._items(self._measured(node), frame, keys))) for node in columns)
        sources = (self._cells(node, frame, keys) for node in columns)
        return tuple(map(m.Series, map(self._told_apart, columns), values, sources))

    def _cells(self, node: Node, frame: ShownRows, keys: Sequence[Key]) -> tuple[m.Source, ...]:
        found = by_key(self.context.value(node.name), frame.rows)
        return tuple((node.name, found.get(key.label, (None,))[0]) for key in keys)

    def _told_apart(self, node: Node) -> str:
        """Return a label, with that of its schedule if another of the subjects has the same."""
        labels, label = self.context.labels, self.context.labels.of(node.name)
        ends = (end for written in self.settings.items("y") for end in ends_of(written))
        others = [*self.subjects, *(self.context.find(end, *self.scope) for end in ends)]
        has_twin = any(
            isinstance(other, Node) and other is not node and labels.of(other.name) == label
            for other in others
        )
        owner = labels.owner(node.table or node.name) or labels.owner(node.name)
        return f"{label}, {labels.lowered(owner)}" if has_twin and owner else label

    def _number(self, node: Node) -> float | None:
        return _number(self.context.value(self._measured(node).name).item)

    def _measured(self, node: Node) -> Node:
        kinds = {self.context.value(other.name).kind for other in (*self.drawn, node)}
        if not all(kind.is_number for kind in kinds):
            raise self._fault(f"`{node.name}` is not a number, so it cannot be drawn")
        if {Kind.PERCENT, Kind.MONEY} <= kinds:
            raise self._fault(
                "percentages and dollar amounts cannot share an axis", "choose with `y = [...]`"
            )
        self.drawn.append(node)
        return node

    def _label(self, columns: Sequence[Node]) -> str:
        return self.context.labels.of(columns[0].name) if len(columns) == 1 else ""

    def pattern(self, nodes: Sequence[Node]) -> str:
        """Return the format with the most decimals, with no brackets or dashes."""
        values = (self.context.value(node.name) for node in nodes)
        patterns = [value.display or "" for value in values if value.kind.is_number]
        if not patterns or not all(map(has_fixed_decimals, patterns)):
            return ""
        pattern = max(patterns, key=decimals_of)
        return format_showing(format_kind(pattern), decimals_of(pattern)) if ";" in pattern else pattern


def _number(item: Scalar) -> float | None:
    return item if isinstance(item, float) else None


def _axis(items: Sequence[Scalar]) -> tuple[float, ...] | tuple[date, ...] | tuple[str, ...]:
    numbers = tuple(item for item in items if isinstance(item, float))
    dates = tuple(item for item in items if isinstance(item, date))
    return numbers or dates or tuple(Figure.of_item(item).text for item in items)


def _singles(nodes: Sequence[Node]) -> tuple[m.Source, ...]:
    return tuple((node.name, None) for node in nodes)


def _estimate(
    label: str, values: Sequence[float | None], sources: Sequence[m.Source], pattern: str
) -> m.Estimate:
    pairs = zip(values, sources, strict=True)
    known = sorted(
        ((value, source) for value, source in pairs if value is not None), key=lambda pair: pair[0]
    )
    ends = tuple(source for _, source in known)
    if len(known) == 2:
        return m.Estimate(label, low=known[0][0], high=known[1][0], format=pattern, sources=ends)
    return m.Estimate(label, known[0][0] if known else None, format=pattern, sources=ends)
