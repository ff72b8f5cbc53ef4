"""A formula set as an equation, with a list of what its symbols mean."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import assert_never

from coclang.base.formats import MINUS
from coclang.base.frozen import frozen
from coclang.graph.model import Invocation
from coclang.reading import Figure
from coclang.reading import expressions as e
from coclang.reading.expressions import Precedence
from coclang.reading.outcomes import without_idle_steps
from coclang.syntax import tree
from coclang.wording import math as m
from coclang.wording.builtins import WORDS, sign_of
from coclang.wording.english import SMALL_WORDS, as_noun, capitalized, in_words
from coclang.wording.labels import Labels, is_named_method, method_label
from coclang.wording.notes import NoteWriter
from coclang.wording.pieces import Piece
from coclang.wording.text import Link, Phrase, Styled, Text, inlines, phrase, plain

_ROOM_FOR_WORDS = 60  # letters, in an equation that needs no symbols
_EQUALS = m.Symbol("=", "operator")
_COUNTER = (m.Symbol("t"),)
_USUAL = {
    "beta": "β",
    "dividend": "d",
    "flotation": "f",
    "growth": "g",
    "risk_free": "R_f",
    "tax": "t",
    "yield": "y",
}


Details = Callable[[str], Phrase]  # what follows a symbol's meaning, such as its figure and where it is shown


def equation_of(
    labels: Labels, name: str, details: Details | None = None, expr: e.Expr | None = None
) -> m.Equation:
    """Set a line's own formula, in words if they fit. A given `expr` stands for it, and is set in letters."""
    whole = expr or labels.reader.displayed(name)
    called = labels.told_apart((name, *e.names_in(whole)))
    is_short = sum(map(len, called.values())) <= _ROOM_FOR_WORDS and len(set(called.values())) == len(called)
    if is_short and expr is None and not isinstance(whole, e.Solve):
        words = {operand: _word(label) for operand, label in called.items()}
        return m.Equation(
            _Setter(labels, words | {name: _word(capitalized(called[name]))}).equation(name, whole)
        )
    setter = _Setter(labels, _lettered(called, {}))
    meanings = {operand: f"the {as_noun(label)}" for operand, label in called.items()}
    return m.Equation(setter.equation(name, whole), setter.meanings(meanings, details))


def method_equation(
    labels: Labels, call: Invocation, letters: Mapping[str, str], details: Details | None = None
) -> m.Equation | None:
    """Set a method in terms of its parameters, or return None if it has no one formula.

    `letters` has the customary symbols of its parameters and of its `result`, and may have the result's `meaning`.
    """
    if call.name not in labels.graph.nodes:
        return None
    given = {name for word, name in call.parameters.items() if not _is_neutral(labels, call, word)}
    expr = without_idle_steps(labels.reader.displayed(call.name, given))
    if any(isinstance(part, e.MethodCall) for part in e.walk(expr)):
        return None
    used = e.names_in(expr)
    names = [
        *(name for name in call.parameters.values() if name in used),
        *(n for n in used if n not in given),
    ]
    called = {call.name: _result_label(labels, call, expr), **{name: labels.running(name) for name in names}}
    usual = {
        word: _USUAL.get(word) or re.sub(r"(?<=\D)(?=\d)", "_", word)
        for word in call.parameters
        if word in _USUAL or len(word) < 3
    }
    chosen = {
        call.parameters.get(word, call.name): letter
        for word, letter in (usual if letters.keys() <= {"meaning"} else letters).items()
        if word in (*call.parameters, "result")
    }
    meanings = {name: f"the {as_noun(label)}" for name, label in called.items()}
    meanings[call.name] = letters.get("meaning", meanings[call.name])
    setter = _Setter(labels, _lettered(called, chosen))
    return m.Equation(setter.equation(call.name, expr), setter.meanings(meanings, details))


def helper_equations(
    labels: Labels, helpers: Sequence[tuple[Invocation, e.Expr]], details: Details
) -> list[m.Equation]:
    """Set some methods that call one another as functions, `B(E, G) = ...`, with one list of their symbols."""
    titles = {call.name: labels.lowered(method_label(call.method)) for call, _ in helpers}
    parameters = [name for call, _ in helpers for name in call.parameters.values()]
    operands = [*parameters, *(name for _, body in helpers for name in e.names_in(body))]
    called = titles | {name: labels.running(name) for name in operands}
    firsts = {label: name for name, label in reversed(called.items())}  # like parameters share a symbol
    meanings = {name: label for name, label in called.items() if firsts[label] == name}
    letters = _lettered(
        {name: re.sub(" (formula|method)$", "", label) for name, label in meanings.items()}, {}
    )
    setter = _Setter(labels, {name: letters[firsts[label]] for name, label in called.items()})
    setter.methods.update((call.method, setter.symbols[call.name]) for call, _ in helpers)
    equations = [
        m.Equation(
            (
                *setter.applied(call.method, (setter.symbols[name] for name in call.parameters.values())),
                _EQUALS,
                *setter.piece(body).math,
            )
        )
        for call, body in helpers
    ]
    where = setter.meanings(
        {name: f"the {label}" for name, label in meanings.items()},
        lambda name: () if name in titles or name in parameters else details(name),
    )
    return [*equations[:-1], replace(equations[-1], where=where)]


def _is_neutral(labels: Labels, call: Invocation, word: str) -> bool:
    """Whether an argument is a setting of nothing or of one, which is better left out than explained."""
    name, settings = (
        call.parameters[word],
        {given.name.word for given in call.method.parameters if given.default},
    )
    setting = (
        labels.reader.definition(name).stated if word in settings and name in labels.graph.nodes else None
    )
    return e.is_number(setting, 0) or e.is_number(setting, 1)


def _result_label(labels: Labels, call: Invocation, expr: e.Expr) -> str:
    if isinstance(expr, e.Solve) and len(expr.unknown.word) > 2:
        return labels.lowered(in_words(expr.unknown.word))
    label = labels.lowered(method_label(call.method))
    return "result" if is_named_method(label) else label


def _lettered(labels: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, m.Math]:
    """Give each name a symbol from the initials of its label, with no two alike."""
    letters = {name: letter for name, letter in chosen.items() if name in labels}
    for name, label in labels.items():
        initials = [
            word[0] for word in re.findall(r"[^\W\d_]+", label) if word.lower() not in SMALL_WORDS
        ] or ["x"]
        # The noun comes last in "dividend yield", and first in "cost of debt".
        noun, others = (initials[0], initials[1:]) if " of " in label else (initials[-1], initials[:-1])
        main, below = "k" if label.startswith("cost of") else noun.upper(), "".join(others).lower()[:2]
        tries = (
            main,
            f"{main}_{below}" if below else main,
            *(f"{main}_{n}" for n in range(2, len(labels) + 2)),
        )
        letters.setdefault(name, next(letter for letter in tries if letter not in letters.values()))
    return {name: _symbol(letter) for name, letter in letters.items()}


def _symbol(letter: str) -> m.Math:
    """Set a symbol, which may have a subscript: `R_f`."""
    main, _, below = letter.partition("_")
    base = (m.Symbol(main, "variable" if len(main) == 1 else "word"),)
    return (
        (m.Script(base, (m.Symbol(below, "number" if below.isdecimal() else "variable"),)),)
        if below
        else base
    )


def _word(text: str) -> m.Math:
    return (m.Symbol(text, "word"),)


def _between(items: Iterable[m.Math], separator: m.Term) -> m.Math:
    return tuple(term for item in items for term in (separator, *item))[1:]


def _inside(math: m.Math) -> Iterable[m.Term]:
    for term in math:
        yield term
        if isinstance(term, m.Script):
            yield from _inside(term.base)
        elif isinstance(term, m.Fraction):
            yield from _inside(term.numerator + term.denominator)


@frozen
class _SetPiece:
    math: m.Math
    precedence: Precedence = Precedence.ATOM

    def within(self, least: int) -> m.Math:
        if self.precedence >= least:
            return self.math
        is_nested = any(isinstance(term, m.Brackets) for term in _inside(self.math))
        return (m.Brackets(self.math, "[]" if is_nested else "()"),)


@dataclass
class _Setter:
    labels: Labels
    symbols: dict[str, m.Math]
    unknowns: dict[str, m.Math] = field(default_factory=dict)
    counting: e.Range | None = None  # the range that a sum runs over
    methods: dict[tree.Method, m.Math] = field(default_factory=dict)  # those that are set as functions
    used: set[m.Math] = field(default_factory=set)

    def meanings(
        self, meanings: Mapping[str, str], details: Details | None
    ) -> tuple[tuple[m.Math, Text], ...]:
        """List the symbols that have been set, each with its meaning."""
        return tuple(
            (self.symbols[name], phrase(meaning, details(name) if details else ()))
            for name, meaning in meanings.items()
            if self.symbols[name] in self.used
        )

    def applied(self, method: tree.Method, arguments: Iterable[m.Math]) -> m.Math:
        self.used.add(self.methods[method])
        return (*self.methods[method], m.Brackets(_between(arguments, m.Symbol(", ", "word"))))

    def _symbol(self, name: str) -> m.Math:
        self.used.add(self.symbols[name])
        return self.symbols[name]

    def equation(self, result: str, expr: e.Expr) -> m.Math:
        """Set a whole equation. What is solved for is shown as the equation that it satisfies."""
        if isinstance(expr, e.Solve):
            self.unknowns[expr.unknown.name] = self._symbol(result)
            return _between(
                (self.piece(side).within(Precedence.SUM) for side in (expr.left, expr.right)), _EQUALS
            )
        return (*self._symbol(result), _EQUALS, *self.piece(expr).math)

    def piece(self, expr: e.Expr) -> _SetPiece:
        match expr:
            case e.Range() if self.counting and expr.formula is self.counting.formula:
                return _SetPiece(_COUNTER)
            case e.Constant(value) if value.kind.is_number and value.item is not None:
                text = "1" if value.item == 1 else Figure.of(value).text
                return _SetPiece(
                    (m.Symbol(text, "number"),), Precedence.SIGN if text[0] == MINUS else Precedence.ATOM
                )
            case e.Name(name) if name in self.symbols:
                return _SetPiece(self._symbol(name))
            case e.Unknown(name) if name in self.unknowns:
                return _SetPiece(self.unknowns[name])
            case e.Negation(operand):
                return _SetPiece(
                    (*_word(MINUS), *self.piece(operand).within(Precedence.POWER)), Precedence.SIGN
                )
            case e.Binary():
                return self._binary(expr)
            case e.Blend():
                terms = (self.piece(product).math for product in expr.products)
                return _SetPiece(_between(terms, m.Symbol("+", "operator")), Precedence.SUM)
            case e.MethodCall(call, _, arguments) if call.method in self.methods and not call.defaulted:
                return _SetPiece(
                    self.applied(call.method, (self.piece(given).math for given in arguments.values()))
                )
            case e.Builtin("sqrt"):
                return _SetPiece((m.Root(self.piece(expr.subject).math),))
            case e.Builtin("abs"):
                return _SetPiece((m.Brackets(self.piece(expr.subject).math, "||"),))
            case e.Aggregate("sum") if expr.column and not expr.options:
                return self._sum(expr.column)
            case e.Aggregate() | e.Builtin() if WORDS[expr.function].symbol and not expr.options:
                items = expr.items if isinstance(expr, e.Aggregate) else expr.arguments
                inside = _between((self.piece(item).math for item in items), m.Symbol(", ", "word"))
                return _SetPiece((*_word(WORDS[expr.function].symbol), m.Brackets(inside)), Precedence.POWER)
            case (
                e.Constant() | e.GivenColumn() | e.Name() | e.WholeGroup() | e.Unknown() | e.Faulty() | e.Not()
                | e.Range() | e.If() | e.Items() | e.TypedCells() | e.Stacked() | e.Where() | e.Exclude()
                | e.Lookup() | e.Pick() | e.Applied() | e.MethodCall() | e.WhatIf() | e.InScenario() | e.Solve()
            ):  # fmt: skip
                return self._in_words(expr)
            case _:
                assert_never(expr)

    def _binary(self, expr: e.Binary) -> _SetPiece:
        left, right = map(self.piece, expr.parts)
        before, after = expr.least_precedence(regroups=True)
        if expr.operator == "/":
            return _SetPiece((m.Fraction(left.math, right.math),), Precedence.POWER)
        if expr.operator == "^":
            return _SetPiece(
                (m.Script(left.within(before), (), self._exponent(expr.right)),), Precedence.POWER
            )
        sign = m.Symbol(sign_of(expr.operator), "operator")
        return _SetPiece((*left.within(before), sign, *right.within(after)), expr.precedence)

    def _exponent(self, exponent: e.Expr) -> m.Math:
        if isinstance(exponent, e.Binary) and exponent.operator == "/":
            return _between(
                (self.piece(side).within(Precedence.SIGN) for side in exponent.parts), _word("/")[0]
            )
        return self.piece(exponent).math

    def _sum(self, body: e.Expr) -> _SetPiece:
        outer = self.counting
        self.counting = next((part for part in e.walk(body) if isinstance(part, e.Range)), None)
        low, high = [self.piece(end).math for end in self.counting.parts] if self.counting else ((), ())
        made = m.Sum(
            self.piece(body).within(Precedence.PRODUCT), (*_COUNTER, _EQUALS, *low) if low else (), high
        )
        self.counting = outer
        return _SetPiece((made,), Precedence.SUM)

    def _in_words(self, expr: e.Expr) -> _SetPiece:
        """Write out what has no notation, around its symbols."""

        def name_of(name: str) -> Piece:
            if name in self.symbols:
                return Piece((Link("", name),))  # a mark, where the symbol is then put
            return Piece((self.labels.running(name),), is_label=True)

        math: list[m.Term] = []
        for piece in NoteWriter(self.labels, name_of).write(expr):
            if isinstance(piece, Styled) and piece.style == "superscript":
                math.append(m.Script((math.pop(),), (), self._symbols_in(piece.text)))
            else:
                math += self._symbols_in((piece,))
        return _SetPiece(tuple(math), Precedence.CLAUSE)

    def _symbols_in(self, text: Text) -> m.Math:
        pieces = (
            self._symbol(p.target) if isinstance(p, Link) else _word(plain((p,))) for p in inlines(text)
        )
        return tuple(term for math in pieces for term in math)
