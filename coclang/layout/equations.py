"""Where the letters and strokes of an equation go, with brackets and roots that grow to fit.

Lengths are in hundredths of the size of the surrounding text, with y running down from the baseline.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from coclang.base.frozen import frozen
from coclang.document import model as m
from coclang.layout.fonts import Typeface

EM = 100.0
_AXIS = 0.3  # of the size: how far a fraction's bar is above the baseline
STROKE = 4.5
_SMALLER, _SMALLEST = 0.72, 55.0  # of scripts
_RUN_ON = 200.0  # the indent of an equation's later lines
_SLACK = 50.0  # left over at the end of a line


@frozen
class Letters:
    text: str
    x: float
    size: float
    is_italic: bool
    y: float = 0


@frozen
class Stroke:
    path: str  # M moves the pen, L, H and V draw lines, and Q and C draw curves
    x: float = 0  # of the path's origin
    y: float = 0


Shape = Letters | Stroke


@frozen
class Box:
    shapes: tuple[Shape, ...] = ()
    width: float = 0
    ascent: float = 0
    depth: float = 0

    def at(self, x: float, y: float = 0) -> Box:
        shapes = tuple(replace(shape, x=shape.x + x, y=shape.y + y) for shape in self.shapes)
        return Box(shapes, x + self.width, self.ascent - y, self.depth + y)


def _overlaid(*boxes: Box) -> Box:
    return Box(
        tuple(shape for box in boxes for shape in box.shapes),
        *(max([0, *(getattr(box, side) for box in boxes)]) for side in ("width", "ascent", "depth")),
    )


def _in_a_row(boxes: Iterable[Box]) -> Box:
    placed = [Box()]
    for box in boxes:
        placed.append(box.at(placed[-1].width))
    return _overlaid(*placed)


def _stroke(steps: str, *lengths: float) -> tuple[Stroke]:
    return (Stroke(steps.format(*(f"{length:.1f}" for length in lengths))),)


def is_operator(term: m.Term) -> bool:
    return isinstance(term, m.Symbol) and term.role == "operator"


@frozen
class EquationLayout:
    upright: Typeface
    italic: Typeface

    def inline(self, math: m.Math) -> Box:
        return self._row(math, EM)

    def lines(self, math: m.Math, room: float) -> tuple[list[Box], float]:
        """Return a box for each line, and the scale at which none is wider than `room` ems."""
        rows = [
            self._row(line, EM).at(_RUN_ON if number else 0)
            for number, line in enumerate(self.broken(math, room))
        ]
        widest = max(row.width for row in rows)
        scale = min(1, (room * EM - _SLACK) / widest) if widest else 1
        return [_overlaid(row, Box(width=widest)) for row in rows if row.shapes], scale

    def broken(self, math: m.Math, room: float) -> list[m.Math]:
        """Break an equation into lines of at most `room` ems."""
        room = room * EM - _SLACK
        lines: list[m.Math] = [()]
        used = 0.0
        for phrase, width in self._phrases(math, room - _RUN_ON):
            if lines[-1] and used + width > room:
                lines.append(())
                used = _RUN_ON
            lines[-1] += phrase
            used += width
        return lines

    def height(self, math: m.Math) -> float:
        """Return an equation's height in ems."""
        box = self._row(math, EM)
        return (box.ascent + box.depth) / EM

    def _phrases(self, math: m.Math, room: float) -> Iterator[tuple[m.Math, float]]:
        """The pieces between which a line may break, with their widths."""
        phrase: m.Math = ()
        used = 0.0
        for term in self._opened(math, room):
            width = self._term(term, EM).width
            if phrase and (is_operator(term) or used + width > room):
                yield phrase, used
                phrase, used = (), 0
            phrase, used = (*phrase, term), used + width
        yield phrase, used

    def _opened(self, math: m.Math, room: float) -> Iterator[m.Term]:
        """The terms, with any that is wider than a line written out in pieces that can break."""
        for term in math:
            if isinstance(term, m.Symbol) or self._term(term, EM).width <= room:
                yield term
            elif isinstance(term, m.Brackets):
                yield m.Symbol(term.pair[0], "word")
                yield from self._opened(term.content, room)
                yield m.Symbol(term.pair[1], "word")
            elif isinstance(term, m.Fraction):
                over, under = m.Brackets(term.numerator, "[]"), m.Brackets(term.denominator, "[]")
                quotient = (over, m.Symbol("÷", "operator"), under)
                yield from self._opened((m.Brackets(quotient),) if _binds(math) else quotient, room)
            else:
                yield term

    def _row(self, math: m.Math, size: float) -> Box:
        return _in_a_row(self._term(term, size) for term in math)

    def _term(self, term: m.Term, size: float) -> Box:
        match term:
            case m.Symbol():
                return self._symbol(term, size)
            case m.Fraction():
                return _fraction(self._row(term.numerator, size), self._row(term.denominator, size), size)
            case m.Script():
                return self._script(term, size)
            case m.Root():
                return _root(self._row(term.radicand, size), self._row(term.degree, _SMALLEST), size)
            case m.Brackets():
                return self._brackets(term, size)
            case m.Sum():
                return self._sum(term, size)

    def _symbol(self, symbol: m.Symbol, size: float) -> Box:
        text = symbol.text.strip()
        # The italic has no Greek.
        slanted = symbol.role == "variable" and all(letter in self.italic.glyphs for letter in text)
        face = self.italic if slanted else self.upright
        room = size * (0.28 if size == EM else 0.08) if symbol.role == "operator" else size * 0.015
        before = room + size * face.width(symbol.text[: len(symbol.text) - len(symbol.text.lstrip())])
        shapes = (Letters(text, before, size, slanted),)
        return Box(shapes, size * face.width(symbol.text) + 2 * room, 0.76 * size, 0.24 * size)

    def _script(self, script: m.Script, size: float) -> Box:
        base, small = self._row(script.base, size), max(size * _SMALLER, _SMALLEST)
        above, below = self._row(script.superscript, small), self._row(script.subscript, small)
        rise = max(0.4 * size, base.ascent - 0.45 * size, above.depth + 0.22 * size)
        drop = max(base.depth - (0 if script.superscript else 0.06 * size), below.ascent - 0.4 * size)
        return _overlaid(base, above.at(base.width + 0.03 * size, -rise), below.at(base.width, drop))

    def _brackets(self, brackets: m.Brackets, size: float) -> Box:
        content = self._row(brackets.content, size)
        if content.ascent + content.depth <= 1.3 * size:
            left, right = (self._symbol(m.Symbol(sign, "word"), size) for sign in brackets.pair)
        else:
            left, right = (_tall_bracket(sign, content, size) for sign in brackets.pair)
        return _in_a_row([left, content, right])

    def _sum(self, total: m.Sum, size: float) -> Box:
        small = max(size * _SMALLER, _SMALLEST)
        sign = self._symbol(m.Symbol(total.sign, "word"), 1.6 * size).at(0, 0.2 * size)
        upper, lower = self._row(total.upper, small), self._row(total.lower, small)
        width = max(sign.width, upper.width, lower.width)
        stack = _overlaid(
            sign.at((width - sign.width) / 2),
            upper.at((width - upper.width) / 2, -sign.ascent - upper.depth / 2),
            lower.at((width - lower.width) / 2, sign.depth + lower.ascent),
        )
        return _in_a_row([stack, Box(width=0.12 * size), self._row(total.body, size)])


def _binds(math: m.Math) -> bool:
    """Whether a quotient written out in this row needs brackets to keep its meaning."""
    return any(isinstance(term, m.Symbol) and term.text in ("÷", "/") for term in math)


def _fraction(over: Box, under: Box, size: float) -> Box:
    width, bar, gap = max(over.width, under.width) + 0.5 * size, -_AXIS * size, 0.12 * size
    return _overlaid(
        Box(_stroke("M{} {}H{}", gap, bar, width - gap), width),
        over.at((width - over.width) / 2, bar - gap - over.depth),
        under.at((width - under.width) / 2, bar + gap + under.ascent),
    )


def _root(radicand: Box, degree: Box, size: float) -> Box:
    top, foot = -radicand.ascent - 0.12 * size, radicand.depth
    knee = foot - min(0.55 * size, (foot - top) / 2)
    x = max(0.05 * size, degree.width - 0.25 * size)
    body = radicand.at(x + 0.72 * size)
    corners = (x, knee + 0.08 * size, x + 0.13 * size, knee, x + 0.36 * size, foot, x + 0.66 * size, top)
    sign = _stroke("M{} {}L{} {}L{} {}L{} {}H{}", *corners, body.width + 0.05 * size)
    return _overlaid(
        Box(sign, body.width + 0.1 * size, STROKE - top, foot + STROKE),
        body,
        degree.at(x + 0.34 * size - degree.width, knee - 0.12 * size),
    )


def _tall_bracket(sign: str, content: Box, size: float) -> Box:
    top, foot, width = -content.ascent - 0.04 * size, content.depth + 0.04 * size, 0.46 * size
    middle = (top + foot) / 2
    tip, back = (0.85 * width, 0.3 * width) if sign in "([{" else (0.15 * width, 0.7 * width)
    if sign in "()":
        shapes = _stroke("M{0} {1}Q{2} {3} {0} {4}", tip, top, 2 * back - tip, middle, foot)
    elif sign in "[]":
        shapes = _stroke("M{0} {1}H{2}V{3}H{0}", tip, top, back, foot)
    elif sign in "{}":
        curve = "M{0} {1}C{2} {1} {0} {3} {2} {3}C{0} {3} {2} {4} {0} {4}"
        shapes = _stroke(curve, tip, top, 1.4 * back - 0.4 * tip, middle, foot)
    else:
        shapes = _stroke("M{} {}V{}", width / 2, top, foot)
    return Box(shapes, width, STROKE - top, foot + STROKE)
