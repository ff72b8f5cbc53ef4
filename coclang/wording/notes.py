"""A formula as a line of a page, in whatever its reader calls the operands: `(2) ÷ [(4) × (5)]`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from itertools import accumulate
from typing import assert_never

from coclang.base.formats import MINUS, MONTHS
from coclang.base.frozen import frozen
from coclang.graph.formulas import Formula
from coclang.graph.ids import is_hidden
from coclang.kernel.regression import INTERCEPT
from coclang.kernel.values import Value
from coclang.reading import expressions as e
from coclang.reading.expressions import Precedence
from coclang.reading.figures import Figure
from coclang.syntax.quoting import QuotingText
from coclang.wording.builtins import WORDS, option_pattern, sign_of
from coclang.wording.english import in_words, plural
from coclang.wording.labels import Count, Labels, method_label
from coclang.wording.pieces import Piece, figure_piece
from coclang.wording.text import (
    Inline,
    Phrase,
    Styled,
    Text,
    inlines,
    listed,
    phrase,
    plain,
    separated,
)

_LONGEST_RAISED = 12  # letters


def step_in_words(step: Value) -> str:
    """Return a rounding step as it follows "the nearest"."""
    text = Figure.of(step).text
    return {"1": "whole number", "$1": "dollar", "$0.01": "cent"}.get(text, text)


def with_labels(labels: Labels, expr: e.Expr) -> str:
    """Write a formula as plain text in the labels of its lines, where there are no line numbers to go by."""
    called = labels.told_apart(name for name in e.names_in(expr) if not is_hidden(name))

    def name_of(name: str) -> Piece:
        return Piece((called.get(name) or labels.running(name),), is_label=True)

    return _unstyled(NoteWriter(labels, name_of, is_comparing=True).write(expr))


def takes_article(expr: e.Expr) -> bool:
    """Whether its words open with a noun that wants "the" in a sentence."""
    if isinstance(expr, e.Round):
        return takes_article(expr.subject)
    if isinstance(expr, e.Builtin):
        return WORDS[expr.function].takes_article and not (
            expr.function == "interpolate" and _is_of_columns(expr)
        )
    return isinstance(expr, e.Aggregate | e.Running)


def _is_of_columns(interpolation: e.Builtin) -> bool:
    return all(isinstance(column, e.Name) for column in interpolation.arguments[1:])


def _words(*pieces: Inline | Phrase, has_clauses: bool = False) -> Piece:
    return Piece(phrase(*pieces), Precedence.CLAUSE, has_clauses)


def bracket_depth(labels: Labels, expr: e.Expr) -> int:
    """Return how deeply a formula's brackets nest on one line."""
    text = plain(NoteWriter(labels, lambda _: Piece(("x",))).write(expr))
    return max(accumulate((letter in "([{") - (letter in ")]}") for letter in text), default=0)


@frozen
class NoteWriter:
    labels: Labels
    name_of: Callable[[str], Piece]  # of a line, a column, a schedule or a table
    counts: Mapping[Formula, Count] = field(default_factory=dict)
    is_comparing: bool = False  # two filings, so that figures have all the digits that could tell them apart
    runs_across: bool = False  # the rows of a table are printed as columns

    @property
    def _row(self) -> str:
        return "column" if self.runs_across else "row"

    def write(self, expr: e.Expr) -> Phrase:
        return self.piece(expr).text

    def piece(self, expr: e.Expr) -> Piece:
        match expr:
            case e.Constant(value) | e.GivenColumn(value=value) if self.is_comparing:
                figure = Figure.precise(value)
                return figure_piece(figure.worded(figure.text.replace("_", " ")))
            case e.Constant(value):
                if isinstance(value.item, str):
                    return Piece(phrase("“", Figure.of(value), "”"))
                return Piece(("no value",)) if value.item is None else figure_piece(Figure.of(value))
            case e.GivenColumn() | e.Faulty():
                return Piece(("the data",))
            case e.Name(name) if name in self.labels.graph.withheld and is_hidden(name):
                return figure_piece(Figure("–", name))
            case e.Name(name) | e.WholeGroup(name):
                return self.name_of(name)
            case e.Unknown(word=word):
                return Piece((Styled("emphasis", word if len(word) == 1 else "x"),))
            case e.Negation(operand):
                return Piece(phrase(MINUS, self.piece(operand).within(Precedence.POWER)), Precedence.SIGN)
            case e.Not(e.Builtin("is_missing", (operand,))):
                return Piece(phrase(self._operand(operand), " is not missing"), Precedence.COMPARISON)
            case e.Not(operand):
                return _words("not ", self._term(operand))
            case e.Binary():
                return self._idiom(expr) or self._binary(expr)
            case e.Range(low, high):
                return _words(self._term(low), " to ", self._term(high))
            case e.Blend():
                return Piece(separated(map(self.write, expr.products), " + "), Precedence.SUM)
            case e.If(condition, then, otherwise):
                rest = (
                    self.write(otherwise)
                    if isinstance(otherwise, e.If)
                    else phrase("otherwise ", self._clause(otherwise))
                )
                return _words(
                    "if ", self.write(condition), ", then ", self._clause(then), "; ", rest, has_clauses=True
                )
            case e.Items() | e.TypedCells() | e.Stacked():
                return _words(listed([self._operand(item) for item in expr.parts]))
            case e.Where(subject, e.TypedCells()):  # a footer's, over the rows that a `show` chose
                return _words(self._operand(subject), " for the rows that it covers")
            case e.Where(subject, condition):
                return _words(self._operand(subject), " ", self._filter(condition))
            case e.Exclude(subject, keys):
                return _words(self._operand(subject), " without ", listed([self._key(key) for key in keys]))
            case e.Lookup(default=default):
                return self._with_options(self._lookup(expr), {"default": default} if default else {})
            case e.Pick(schedule, choice):
                owner = phrase(" of ", self.name_of(schedule).text) if schedule else ()
                return _words("the line", owner, " named by ", self._term(choice))
            case e.Aggregate():
                return self._with_options(self._aggregate(expr), expr.options)
            case e.Running():
                whole = self._with_options(self._by_its_words(expr), expr.options, "reverse")
                return (
                    _words(whole.text, f", from this {self._row} to the last") if expr.is_reversed else whole
                )
            case e.Shift():
                return self._shift(expr)
            case e.End(length=length) if length:
                rows = _words(
                    f"the {expr.function} ", self._operand(length), " values of ", self._clause(expr.subject)
                )
                return self._with_options(rows, expr.options, "n")
            case e.End():
                return self._with_options(self._by_its_words(expr), expr.options)
            case e.Round(step=step):
                size = step_in_words(step.value) if isinstance(step, e.Constant) else self._term(step)
                return _words(self._clause(expr.subject), ", rounded to the nearest ", size)
            case e.Builtin():
                return self._builtin(expr)
            case e.MethodCall():
                return self._call(expr)
            case e.WhatIf(body, changes):
                changed = listed([self._change(*pair) for pair in changes.items()])
                return _words(self._operand(body), ", with ", changed, has_clauses=True)
            case e.InScenario(body):
                again = _words(self._operand(body), ", calculated again for this scenario")
                return self.piece(body) if self.is_comparing else again
            case e.Solve(unknown, left=left, right=right):
                sides = separated(map(self._operand, (left, right)), " = ")
                return _words("the value of ", self.write(unknown), " at which ", sides)
            case _:
                assert_never(expr)

    def _operand(self, expr: e.Expr) -> Phrase:
        return self.piece(expr).within(Precedence.SUM)

    def _term(self, expr: e.Expr) -> Phrase:
        return self.piece(expr).within(Precedence.SIGN)

    def _clause(self, expr: e.Expr) -> Phrase:
        """Write a part that commas set off, which needs brackets only if it has clauses of its own."""
        piece = self.piece(expr)
        return piece.within(Precedence.OR) if piece.has_clauses else piece.text

    def _idiom(self, expr: e.Binary) -> Piece | None:
        """Put in the trade's words what has them, in a filing's own formula as in the library's."""
        match expr:
            case e.Binary("-", e.Name(name), e.Shift("lag", (e.Name(earlier),), options)) if (
                name == earlier and not options
            ):
                return _words("change in ", self.write(expr.left), f" from the prior {self._row}")
            case e.Binary(
                "-", e.Binary("/", e.Name(name) as column, e.Shift("lag", (e.Name(earlier),), options)), one
            ) if name == earlier and not options and e.is_number(one, 1):
                return _words("percentage change in ", self.write(column), f" from the prior {self._row}")
            case e.Binary("-", e.Builtin("exp", (e.Builtin("slope", (e.Builtin("ln", (y,)), x)),)), one) if (
                e.is_number(one, 1)
            ):
                return self._trend(y, x)
        return None

    def _trend(self, y: e.Expr, x: e.Expr) -> Piece:
        points, is_annual = self._term(y), False
        match x:
            case e.Builtin("years_between", (e.Aggregate("min" | "max"), times)):
                x, is_annual = times, True
        if (
            isinstance(y, e.End)
            and isinstance(x, e.End)
            and y.length
            and x.length
            and y.function == x.function
        ):
            lengths = [self._operand(length) for length in (y.length, x.length)]
            if lengths[0] == lengths[1] and not y.by:
                points, x = (
                    phrase(f"the {y.function} ", lengths[0], " points of ", self._term(y.subject)),
                    x.subject,
                )
        if is_annual or (isinstance(x, e.Name) and self.labels.is_year(x.name)):
            return _words("annual change of an exponential curve fitted to ", points)
        return _words(
            "rate of change of an exponential curve fitted to ", points, ", for each unit of ", self._term(x)
        )

    def _shift(self, shift: e.Shift) -> Piece:
        """Write a neighbor's value. A page shows what the first row came to, so a plain default is left out."""
        fill = shift.options.get("fill")
        is_told = self.is_comparing or not isinstance(fill, e.Constant)
        options = {word: option for word, option in shift.options.items() if word != "fill" or is_told}
        side = "prior" if shift.function == "lag" else "next"
        if isinstance(shift.subject, e.Name) and not options:
            return Piece(phrase(f"{side} {self._row}’s ", self.write(shift.subject)), Precedence.POWER)
        return self._with_options(_words(self._term(shift.subject), f" in the {side} {self._row}"), options)

    def _filter(self, condition: e.Expr) -> Phrase:
        """Write a `where`, as a span of years if it is one."""
        tests = (
            condition.parts
            if isinstance(condition, e.Binary) and condition.operator == "and"
            else (condition,)
        )
        ends = {
            test.operator: self._term(test.right)
            for test in tests
            if isinstance(test, e.Binary)
            and isinstance(test.left, e.Name)
            and self.labels.is_year(test.left.name)
            and self._is_written_in(test.right)
        }
        years = {name for test in tests for name in e.names_in(test)[:1]}
        if len(ends) == len(tests) and len(years) == 1 and ends.keys() <= {">=", "<="}:
            noun = plural(self.labels.running(*years))
            if len(ends) == 2:
                return phrase(f"for {noun} ", ends[">="], " to ", ends["<="])
            return phrase(f"for {noun} ", *ends.values(), " and later" if ">=" in ends else " and earlier")
        return phrase("where ", self.write(condition))

    def _binary(self, expr: e.Binary) -> Piece:
        before, after = expr.least_precedence(regroups=True)
        left, right = self.piece(expr.left).within(before), self.piece(expr.right)
        if expr.operator == "^":
            # A superscript is hard to read if it has many words in it.
            if sum(letter.isalpha() for letter in plain(right.text)) > _LONGEST_RAISED:
                return _words(left, " to the power of ", right.within(Precedence.ATOM))
            return Piece(phrase(left, Styled("superscript", right.text)), Precedence.POWER)
        if right.precedence is Precedence.SIGN and expr.precedence >= Precedence.SUM:
            after = Precedence.ATOM  # one sign never stands next to another
        return Piece(phrase(left, f" {sign_of(expr.operator)} ", right.within(after)), expr.precedence)

    def _builtin(self, expr: e.Builtin) -> Piece:
        match expr.function, expr.arguments:
            case "interpolate", (at, xs, ys) if _is_of_columns(expr):
                place = separated(map(self._operand, (xs, at)), " = ")
                return _words(self._operand(ys), ", interpolated linearly where ", place, has_clauses=True)
            case "one_of", (value, e.Items(choices)):
                text = phrase(self._operand(value), " is ", listed([*map(self._operand, choices)], "or"))
                return Piece(text, Precedence.COMPARISON)
            case "date", (year, e.Constant(month), e.Constant(day)) if month.item in range(1, 13):
                return _words(
                    f"{MONTHS[int(month.cells[0, 0]) - 1]} ", Figure.of(day), " of ", self._key(year)
                )
            case "key_of", (column,) if "part" in expr.options:
                return _words(
                    "part ", self._term(expr.options["part"]), " of the key of ", self._term(column)
                )
            case "combinations", columns:
                return _words(
                    "every combination of ",
                    listed([self.piece(one).within(Precedence.OR) for one in columns]),
                )
            case "add_months", (day, e.Constant(months)) if months.cells.item() < -1:
                return _words(self._term(day), f" less {-months.cells.item():g} months")
            case "coalesce", choices:
                return _words(
                    separated(map(self._clause, choices), ", or if that is missing, "), has_clauses=True
                )
        piece, intercept = self._by_its_words(expr), expr.options.get("intercept")
        if e.is_number(intercept, 0) or e.is_false(intercept):
            piece = _words(piece.text, ", with no intercept", has_clauses=True)
        return self._with_options(
            piece, expr.options, "intercept" if isinstance(intercept, e.Constant) else ""
        )

    def _by_its_words(self, expr: e.Function) -> Piece:
        words = WORDS[expr.function]
        given = [
            self.write(part) if isinstance(part, e.Items) else self._term(part) for part in expr.arguments
        ]
        text = (
            _filled(words.pattern, given)
            if "{}" in words.pattern
            else phrase(words.pattern, " of ", listed(given))
        )
        return Piece(text, words.precedence)

    def _with_options(self, piece: Piece, options: Mapping[str, e.Expr], told: str = "") -> Piece:
        """Add each option but the one that the piece has `told` already."""
        for word, option in sorted(options.items(), reverse=True):
            if word == "trim" and e.is_number(option, 1):
                said = phrase("without the highest and the lowest")
            elif (
                word == "weights"
                and isinstance(option, e.Binary)
                and option.operator == "/"
                and e.is_number(option.left, 1)
            ):
                said = phrase("weighted by the reciprocal of ", self._term(option.right))
            elif word == "by" and isinstance(
                key := option.subject if isinstance(option, e.Where) else option, e.Name
            ):
                named = self.piece(key)
                said = phrase(
                    "for each ",
                    f"{self.labels.running(key.name)} in " if named.is_numbered else "",
                    named.text,
                )
            elif word != told and not e.is_missing(option):
                said = _filled(option_pattern(word), [self._operand(option)])
            else:
                continue
            piece = _words(
                piece.text, ", ", said, has_clauses=piece.has_clauses or word in ("trim", "default", "fill")
            )
        return piece

    def _lookup(self, lookup: e.Lookup) -> Piece:
        reader = self.labels.reader
        column = reader.definition(lookup.column.name) if isinstance(lookup.column, e.Name) else None
        match column and column.stated, lookup.keys:
            case e.Builtin("coefficients", (_, x)), (e.Constant(term),):
                is_simple = isinstance(x, e.Items) and len(x.items) == 1
                name = Figure.of(term).text
                what = name if name == INTERCEPT else "slope" if is_simple else f"coefficient of {name}"
                return _words(what, " in ", self._operand(lookup.column))
        said, keys = self._operand(lookup.column), [self._key(key) for key in lookup.keys]
        table = reader.graph.groups.get(column.node.table or "") if column else None
        if table and len(keys) == len(table.keys):
            # A key that goes by a number says what it is: "the report in (5)".
            for place, (key, word) in enumerate(zip(lookup.keys, table.keys, strict=True)):
                if self.piece(key).is_numbered:
                    keys[place] = phrase(f"the {self.labels.running(table.members[word])} in ", keys[place])
                elif column and isinstance(key, e.Constant) and not self.is_comparing:
                    keys[place] = self.labels.row(column.name, Figure.of(key.value))
        return _words(said, ", for " if ", " in plain(said) else " for ", listed(keys))

    def _key(self, key: e.Expr) -> Phrase:
        """Write a key. One in words takes an article: "the class code", "the highest year"."""
        match key:
            case e.Constant(value):
                return (Figure.of(value),)
            case e.Name(name) if (piece := self.piece(key)).is_label:
                return piece.text if self.labels.has_article(name) else phrase("the ", piece.text)
            case e.Binary("+" | "-" as sign, e.Name(name), one) if e.is_number(
                one, 1
            ) and self.labels.is_year(name):
                return (f"the {'next' if sign == '+' else 'prior'} {self.labels.running(name)}",)
            case e.Aggregate("min" | "max", (e.Name(name),)) if self.labels.reader.is_key(name):
                return phrase("the ", self.write(key))
        return self._term(key)

    def _aggregate(self, expr: e.Aggregate) -> Piece:
        words, reader = WORDS[expr.function], self.labels.reader
        if limited := self._limited(expr):
            return limited
        if len(expr.items) > 1:
            name = words.of_two if len(expr.items) == 2 and words.of_two else words.pattern
            return _words(f"{name} of ", listed([self._term(item) for item in expr.items]))
        name, count = words.pattern, self.counts.get(expr.formula)
        counted, is_count = count if words.is_average else None, expr.function == "count"
        match column := expr.items[0] if expr.items else expr.subject:
            case e.Where(subject, condition) if is_count and count and reader.names_rows(subject):
                return _words(f"number of {count.noun} where ", self.write(condition))
            case e.Where():
                return _words(f"{name} of ", self._clause(column), f" ({counted})" if counted else "")
            case e.End() if count and e.is_number(column.length, count.number):
                return _words(
                    f"{name} of ", self._term(column.subject), f" for the {column.function} {count}"
                )
            case e.Aggregate(inner, (whole,), options) if (
                counted and WORDS[inner].is_average and options.keys() == {"by"}
            ):
                each = Count(counted.number, f"{WORDS[inner].pattern}s")
                return self._with_options(_words(f"{name} of the {each} of ", self._term(whole)), options)
            case _ if is_count and count and reader.names_rows(column):
                return _words(f"number of {count.noun}")
            case e.Name(key) if expr.function in ("min", "max") and reader.is_key(key):
                return _words(f"{name} {self.labels.running(key)}")
            case e.Name() if expr.function in ("min", "max") and self.piece(column).is_label:
                return _words(f"{name} ", self._term(column))
        return _words(f"{name} of ", self._term(column), f" for {counted}" if counted else "")

    def _limited(self, expr: e.Aggregate) -> Piece | None:
        """Write the lesser or greater of an amount and a fixed limit as "at most" or "at least"."""
        if expr.function not in ("min", "max") or len(expr.items) != 2 or expr.options:
            return None
        amounts = [item for item in expr.items if not self._is_written_in(item)]
        if len(amounts) != 1:
            return None
        (limit,) = (item for item in expr.items if item not in amounts)
        words = ", at most " if expr.function == "min" else ", at least "
        return _words(self._clause(amounts[0]), words, self.write(limit), has_clauses=True)

    def _is_written_in(self, expr: e.Expr) -> bool:
        return isinstance(expr, e.Constant) or (isinstance(expr, e.Name) and self.piece(expr).is_figure)

    def _call(self, call: e.MethodCall) -> Piece:
        labels, method = self.labels, call.invocation.method
        roles = {given.name.word: given.label or in_words(given.name.word) for given in method.parameters}
        worded = labels.reader.definition(call.result).worded if not self.is_comparing else ""
        quoted = worded.nodes if isinstance(worded, QuotingText) else ()
        alike, others = [], []
        for word, argument in call.arguments.items():
            if call.invocation.parameters[word] in quoted:
                continue
            role = labels.lowered(roles[word])
            if isinstance(argument, e.Name | e.WholeGroup) and self._goes_by(argument, role):
                alike.append(self._operand(argument))
            else:
                others.append(phrase(role, " = ", self._operand(argument)))
        line = "" if call.result == call.invocation.name else f"{labels.running(call.result)} from the "
        # Those with "=" come last, or "a = b and c" would seem to say more of a.
        given = phrase(", with ", listed([*alike, *others])) if alike or others else ()
        name = labels.continued(worded).rstrip(".") or phrase(line, labels.lowered(method_label(method)))
        return _words(name, given, has_clauses=bool(given))

    def _goes_by(self, operand: e.Name | e.WholeGroup, label: str) -> bool:
        return self.piece(operand).is_label and self.labels.running(operand.name) == label

    def _change(self, target: str, new: e.Expr) -> Phrase:
        """Write one change of a `with`. A table's key is in its headings, and has no number to go by."""
        label = self.labels.running(target)
        if not (isinstance(new, e.Name) and self.labels.reader.is_key(new.name) and self.piece(new).is_label):
            return phrase(label, " set to ", self._operand(new))
        return (
            phrase(label, " as shown")
            if self._goes_by(new, label)
            else phrase(label, " set to the ", self.write(new), " shown")
        )


def _filled(pattern: str, arguments: Sequence[Phrase]) -> Phrase:
    first, *rest = pattern.split("{}")
    return phrase(first, *(piece for pair in zip(arguments, rest, strict=True) for piece in pair))


def _unstyled(text: Text) -> str:
    def word(piece: Inline) -> str:
        if not (isinstance(piece, Styled) and piece.style == "superscript"):
            return plain((piece,))
        exponent = _unstyled(piece.text)
        return f"^({exponent})" if " " in exponent else f"^{exponent}"

    return "".join(map(word, inlines(text)))
