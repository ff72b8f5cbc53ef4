"""A formula set as an equation, with a list of what its symbols mean."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from coclang.base.formats import MINUS
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite
from coclang.document.phrasing.expansion import expanded, operands_of, written
from coclang.graph.formulas import Apply, Call, Formula, Literal, Ref, Solve
from coclang.graph.model import Invocation, Node
from coclang.wording.english import SMALL_WORDS, capitalized, in_words
from coclang.wording.figures import as_figure
from coclang.wording.formulas import AGGREGATES, OPERATORS, Binding
from coclang.wording.labels import is_named_method, method_label
from coclang.wording.text import Phrase, phrase

_ROOM_FOR_WORDS = 60  # letters, in an equation that needs no symbols
_EQUALS = m.Symbol("=", "operator")
_COUNTER = (m.Symbol("t"),)
_PLAIN_FUNCTIONS = ("ln", "exp", "floor", "ceil")
_USUAL = {
    "beta": "β",
    "dividend": "d",
    "flotation": "f",
    "growth": "g",
    "risk_free": "R_f",
    "tax": "t",
    "yield": "y",
}


def equation_of(context: DocumentContext, node: Node, reader: PartRef | None = None) -> m.Equation:
    """A line's own formula. A `reader` is told where each input is."""
    formula = expanded(context, node, is_set=True)
    operands = operands_of(context, formula)
    labels = {name: context.labels.running(name) for name in (node.name, *operands)}
    is_short = sum(map(len, labels.values())) <= _ROOM_FOR_WORDS and len(set(labels.values())) == len(labels)
    if is_short and not isinstance(formula, Solve):
        labels[node.name] = capitalized(labels[node.name])
        symbols: dict[str, m.Math] = {name: (m.Symbol(label, "word"),) for name, label in labels.items()}
        return m.Equation(_Setter(context, symbols).equation(node.name, formula))
    symbols = _lettered(labels, {})
    meanings = {
        name: phrase(f"the {label}", _details(context, name, reader) if reader else "")
        for name, label in labels.items()
    }
    return _with_meanings(_Setter(context, symbols), node.name, formula, meanings)


def _details(context: DocumentContext, name: str, reader: PartRef) -> Phrase:
    figure, home = context.figure(name), context.index.home(name)
    return phrase(", " * bool(figure), figure, *((" (", cite(home, reader), ")") if home else ()))


def method_equation(
    context: DocumentContext, call: Invocation, letters: Mapping[str, str]
) -> m.Equation | None:
    """In terms of its parameters, with `letters` for those that have customary ones. None if it has no one formula."""
    result = context.graph.nodes.get(call.name)
    if result is None:
        return None
    given = {name for word, name in call.parameters.items() if not _is_neutral(context, call, word)}
    formula = expanded(context, result, given, is_set=True)
    if any(isinstance(part, Call) for part in formula.walk()):
        return None
    used = operands_of(context, formula)
    names = [
        *(name for name in call.parameters.values() if name in used),
        *(name for name in used if name not in given),
    ]
    labels = {
        result.name: _result_label(context, call, formula),
        **{name: context.labels.running(name) for name in names},
    }
    usual = {
        word: _USUAL.get(word) or re.sub(r"(?<=\D)(?=\d)", "_", word)
        for word in call.parameters
        if word in _USUAL or len(word) < 3
    }
    chosen = {
        call.parameters.get(word, result.name): letter
        for word, letter in (usual if letters.keys() <= {"meaning"} else letters).items()
        if word in (*call.parameters, "result")
    }
    meanings = {name: phrase(f"the {label}") for name, label in labels.items()}
    if "meaning" in letters:
        meanings[result.name] = phrase(letters["meaning"])
    return _with_meanings(_Setter(context, _lettered(labels, chosen)), result.name, formula, meanings)


def _is_neutral(context: DocumentContext, call: Invocation, word: str) -> bool:
    """A default of nothing or of one, which is better left out than explained."""
    node = context.graph.nodes.get(call.parameters[word])
    return (
        word in call.defaulted
        and node is not None
        and isinstance(node.formula, Literal)
        and node.formula.value.item in (0, 1)
    )


def _result_label(context: DocumentContext, call: Invocation, formula: Formula) -> str:
    if isinstance(formula, Solve) and len(word := context.graph.nodes[formula.unknown].span.text) > 2:
        return context.labels.lowered(in_words(word))
    label = context.labels.lowered(method_label(call.method))
    return "result" if is_named_method(label) else label


def _with_meanings(
    setter: _Setter, result: str, formula: Formula, meanings: Mapping[str, Phrase]
) -> m.Equation:
    math = setter.equation(result, formula)
    return m.Equation(math, tuple((setter.symbols[name], meaning) for name, meaning in meanings.items()))


def _lettered(labels: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, m.Math]:
    """A symbol for each, from the initials of its label, and no two alike."""
    letters = {name: letter for name, letter in chosen.items() if name in labels}
    for name, label in labels.items():
        initials = [
            word[0] for word in re.findall(r"[^\W\d_]+", label) if word.lower() not in SMALL_WORDS
        ] or ["x"]
        main = "k" if label.startswith("cost of") else initials[-1 if " of " not in label else 0].upper()
        others = "".join(initials[:-1] if " of " not in label else initials[1:]).lower()[:2]
        tries = (
            main,
            *[f"{main}_{others}"] * bool(others),
            *(f"{main}_{count}" for count in range(2, len(labels) + 2)),
        )
        letters.setdefault(name, next(own for own in tries if own not in letters.values()))
    return {name: _symbol(letter) for name, letter in letters.items()}


def _symbol(letter: str) -> m.Math:
    """`R_f` has a subscript."""
    base, _, below = letter.partition("_")
    own = (m.Symbol(base, "variable" if len(base) == 1 else "word"),)
    return (
        (m.Script(own, (m.Symbol(below, "number" if below.isdecimal() else "variable"),)),) if below else own
    )


@dataclass(frozen=True)
class _Term:
    math: m.Math
    binding: Binding = Binding.ATOM

    def within(self, binding: int) -> m.Math:
        if self.binding >= binding:
            return self.math
        is_nested = any(isinstance(term, m.Brackets) for term in _inside(self.math))
        return (m.Brackets(self.math, "[]" if is_nested else "()"),)


def _inside(math: m.Math) -> Iterable[m.Term]:
    for term in math:
        yield term
        if isinstance(term, m.Script):
            yield from _inside(term.base)
        elif isinstance(term, m.Fraction):
            yield from _inside(term.numerator + term.denominator)


def _word(text: str) -> m.Math:
    return (m.Symbol(text, "word"),)


@dataclass
class _Setter:
    context: DocumentContext
    symbols: dict[str, m.Math]
    unknown: dict[str, m.Math] = field(default_factory=dict)
    counting: Formula | None = None  # the range that a sum runs over

    def equation(self, result: str, formula: Formula) -> m.Math:
        """What is solved for is shown as the equation that it satisfies."""
        if isinstance(formula, Solve):
            self.unknown[formula.unknown] = self.symbols[result]
            left, right = (self._term(side).within(Binding.SUM) for side in (formula.left, formula.right))
            return (*left, _EQUALS, *right)
        return (*self.symbols[result], _EQUALS, *self._term(formula).math)

    def _term(self, formula: Formula) -> _Term:
        match formula:
            case _ if formula is self.counting:
                return _Term(_COUNTER)
            case Literal(value=value) if value.kind.is_number and value.item is not None:
                text = "1" if value.item == 1 else as_figure(value)
                return _Term(
                    (m.Symbol(text, "number"),), Binding.SIGN if text.startswith(MINUS) else Binding.ATOM
                )
            case Ref(name=name) if name in self.symbols or name in self.unknown:
                return _Term(self.symbols.get(name) or self.unknown[name])
            case Apply() if term := self._application(formula):
                return term
        return self._in_words(formula)

    def _application(self, formula: Apply) -> _Term | None:
        match formula.function, formula.arguments:
            case "/", (above, below):
                return _Term((m.Fraction(self._term(above).math, self._term(below).math),), Binding.POWER)
            case "^", (base, exponent):
                return _Term(
                    (m.Script(self._term(base).within(Binding.ATOM), (), self._exponent(exponent)),),
                    Binding.POWER,
                )
            case "negate", (operand,):
                return _Term((*_word(MINUS), *self._term(operand).within(Binding.POWER)), Binding.SIGN)
            case function, (left, right) if function in OPERATORS:
                sign, binding = OPERATORS[function]
                own = self._term(right).within(binding + (function == "-"))
                return _Term((*self._term(left).within(binding), m.Symbol(sign, "operator"), *own), binding)
            case "sqrt", (operand,):
                return _Term((m.Root(self._term(operand).math),))
            case "abs", (operand,):
                return _Term((m.Brackets(self._term(operand).math, "||"),))
            case "blend", sides:
                products = [
                    Apply(formula.span, "*", pair) for pair in zip(sides[1::2], sides[::2], strict=True)
                ]
                return _Term(
                    _between([self._term(own).math for own in products], m.Symbol("+", "operator")),
                    Binding.SUM,
                )
            case "sum", (body,) if not formula.options and not (
                isinstance(body, Apply) and body.function == "list"
            ):
                return self._sum(body)
            case function, arguments if function in (*AGGREGATES, *_PLAIN_FUNCTIONS) and not formula.options:
                items = (
                    arguments[0].parts()
                    if isinstance(arguments[0], Apply) and arguments[0].function == "list"
                    else arguments
                )
                inside = _between([self._term(item).math for item in items], m.Symbol(", ", "word"))
                return _Term(
                    (*_word(function if len(function) < 6 else AGGREGATES[function]), m.Brackets(inside)),
                    Binding.POWER,
                )
        return None

    def _exponent(self, exponent: Formula) -> m.Math:
        if isinstance(exponent, Apply) and exponent.function == "/":
            above, below = (self._term(side).within(Binding.SIGN) for side in exponent.arguments)
            return (*above, *_word("/"), *below)
        return self._term(exponent).math

    def _sum(self, body: Formula) -> _Term:
        ranges = (part for part in body.walk() if isinstance(part, Apply) and part.function == "..")
        outer, self.counting = self.counting, next(ranges, None)
        low, high = [self._term(end).math for end in self.counting.parts()] if self.counting else ((), ())
        made = m.Sum(
            self._term(body).within(Binding.PRODUCT), (*_COUNTER, _EQUALS, *low) if low else (), high
        )
        self.counting = outer
        return _Term((made,), Binding.SUM)

    def _in_words(self, formula: Formula) -> _Term:
        """What has no notation is written out, around its symbols."""

        def name_of(name: str) -> Phrase:
            return (m.Link("", name),) if name in self.symbols else (self.context.labels.running(name),)

        math: list[m.Term] = []
        for piece in written(self.context, formula, name_of):
            if isinstance(piece, m.Styled) and piece.style == "superscript":
                math.append(m.Script((math.pop(),), (), self._symbols_in(piece.text)))
            else:
                math += self._symbols_in((piece,))
        return _Term(tuple(math), Binding.WORDS)

    def _symbols_in(self, text: m.Text) -> m.Math:
        own = (
            self.symbols[piece.target] if isinstance(piece, m.Link) else _word(m.plain((piece,)))
            for piece in m.inlines(text)
        )
        return tuple(term for math in own for term in math)


def _between(items: list[m.Math], separator: m.Symbol) -> m.Math:
    return tuple(term for item in items for term in (separator, *item))[1:]
