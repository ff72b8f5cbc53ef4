"""Excel's operators, conditions and handling of errors."""

import re

from coclang.base.kinds import Kind
from coclang.importing.formulas import (
    COMPARISONS,
    Call,
    Constant,
    Node,
    Ref,
    Untranslatable,
    call,
    single_cell,
)
from coclang.importing.terms import MISSING, Apply, Hole, Literal, Term, apply, joined, literal, with_parts
from coclang.importing.translator import Translator, optional, translates

_OPERATORS = {"=": "==", "<>": "!="}
_NEEDS_VALUES = ("mean", "median", "min", "max", "stdev", "percentile", "first")


@translates("+", "-", takes=(2, 2))
def _sum(translator: Translator, node: Call) -> Term:
    kinds = [Kind.DATE if translator.kind(side) is Kind.DATE else Kind.PLAIN for side in node.arguments]
    if kinds[1] is Kind.DATE and (kinds[0] is Kind.DATE) == (node.name == "+"):
        kinds = [Kind.PLAIN, Kind.PLAIN]  # no calendar has their sum, or a number less a date
    return apply(node.name, *map(translator.value, node.arguments, kinds))


@translates("*", "/", "^", takes=(2, 2))
def _product(translator: Translator, node: Call) -> Term:
    left, right = node.arguments
    if node.name == "*" and left == Constant(-1.0):
        return apply("negate", translator.number(right))
    return apply(node.name, translator.number(left), translator.number(right))


@translates("NEGATE", takes=(1, 1))
def _negation(translator: Translator, node: Call) -> Term:
    match node.arguments[0]:
        case Call("NEGATE", (inner,)):
            return translator.number(inner)
    return apply("negate", translator.number(node.arguments[0]))


@translates(*COMPARISONS, takes=(2, 2))
def _comparison(translator: Translator, node: Call) -> Term:
    left, right = node.arguments
    if isinstance(left, Constant) and node.name in _OPERATORS:
        left, right = right, left
    kinds = {translator.kind(left), translator.kind(right)} - {None}
    if node.name in _OPERATORS and Kind.TEXT in kinds and len(kinds) > 1:
        equal = _equals_text(translator, left, right)
        return equal if node.name == "=" else apply("not", equal)
    if Kind.TEXT in kinds and node.name not in _OPERATORS:
        raise Untranslatable("it puts texts in order")
    kind = (kinds.pop() if len(kinds) == 1 else None) or Kind.PLAIN
    sides = same_case(translator, (left, right), [translator.value(side, kind) for side in (left, right)])
    compared = apply(_OPERATORS.get(node.name, node.name), *sides)
    # To Excel, a text is greater than any number.
    return apply(
        "unless gap",
        compared,
        node.name in (("<>", "<", "<=") if isinstance(left, Constant) else ("<>", ">", ">=")),
    )


def _equals_text(translator: Translator, figure: Node, text: Node) -> Term:
    """Return whether a figure is a text such as "" or "NA", which in the filing is whether it is missing."""
    if not isinstance(text, Constant) or not isinstance(text.value, str):
        if isinstance(text, Constant):
            return literal(False)
        raise Untranslatable("it compares a text with a number")
    if cell := single_cell(figure):
        stored = translator.book.value(cell) if cell in translator.book.cells else ""
        if isinstance(stored, str) and stored.lower() != text.value.lower():
            return literal(False)
    return apply("is_missing", translator.raw(figure, translator.kind(figure) or Kind.PLAIN))


def same_case(translator: Translator, nodes: tuple[Node, Node], terms: list[Term]) -> list[Term]:
    """Return two sides in lower case if they hold texts that differ only in case, which Excel takes to be equal."""
    if translator.kind(nodes[0]) is not Kind.TEXT:
        return terms
    one, other = (translator.ranges.texts(node) for node in nodes)
    if len(one) > len(other):
        one, other = other, one
    if all(len(spellings | other[text]) == 1 for text, spellings in one.items() if text in other):
        return terms
    return [
        literal(term.value.lower())
        if isinstance(term, Literal) and isinstance(term.value, str)
        else apply("lower", term)
        for term in terms
    ]


@translates("MEETS", takes=(3, 3))
def _criterion(translator: Translator, node: Call) -> Term:
    """Return one criterion of SUMIFS or its like, which a blank cell meets only if it asks for what is unequal."""
    tested, sign, wanted = node.arguments
    assert isinstance(sign, Constant) and isinstance(sign.value, str)
    kind = translator.kind(tested) or Kind.PLAIN
    cell = single_cell(wanted)
    text = translator.book.value(cell) if cell else wanted.value if isinstance(wanted, Constant) else None
    if isinstance(wanted, Constant) and text in ("", "*"):
        is_blank = apply("is_missing", translator.raw(tested, kind))
        return is_blank if (sign.value == "=") == (text == "") else apply("not", is_blank)
    if isinstance(text, str) and re.search(r"[*?]|^[<>=]", text):
        raise Untranslatable("its criterion has a wildcard, or takes its operator from a cell")
    wanted_kind = Kind.TEXT if isinstance(text, str) else translator.kind(wanted) or kind
    if (kind is Kind.TEXT) != (wanted_kind is Kind.TEXT):
        if single_cell(tested):  # a header within the range
            return literal(sign.value == "<>")
        if kind is not Kind.TEXT and not isinstance(text, str):
            raise Untranslatable("it compares a text with a number")
    sides = [
        translator.raw(tested, kind),
        translator.value(wanted, wanted_kind if kind is Kind.TEXT else kind),
    ]
    compared = apply(_OPERATORS.get(sign.value, sign.value), *same_case(translator, (tested, wanted), sides))
    return (
        apply("coalesce", compared, sign.value == "<>")
        if sign.value == "<>" or single_cell(tested)
        else compared
    )


@translates("IF", takes=(2, 3), chooses=True)
def _if(translator: Translator, node: Call, kind: Kind) -> Term:
    branches = (node.arguments[1], optional(node, 2, False))
    condition = translator.value(node.arguments[0], Kind.CONDITION)
    # A branch that is left out gives FALSE, which an aggregate skips.
    skips = len(node.arguments) == 2 and kind is not Kind.CONDITION and translator.is_in_aggregate
    return apply(
        "if",
        condition,
        _branch(translator, branches[0], kind),
        MISSING if skips else _branch(translator, branches[1], kind),
    )


def _branch(translator: Translator, node: Node, kind: Kind) -> Term:
    is_remark = kind is not Kind.TEXT and isinstance(node, Call) and node.name == "&"
    return MISSING if is_remark else translator.value(node, kind)


@translates("CHOOSE", takes=(2, 100), chooses=True)
def _choose(translator: Translator, node: Call, kind: Kind) -> Term:
    position = translator.number(node.arguments[0])
    result: Term = MISSING
    for number, choice in reversed(list(enumerate(node.arguments))[1:]):
        try:
            chosen = translator.value(choice, kind)
        except Untranslatable:
            if translator.kind(choice) is not Kind.TEXT:
                raise
            continue  # the column of names, which a lookup for numbers never picks
        result = apply("if", apply("==", position, number), chosen, result)
    return result


@translates("NOT", takes=(1, 1))
def _not(translator: Translator, node: Call) -> Term:
    return apply("not", translator.value(node.arguments[0], Kind.CONDITION))


@translates("EXACT", takes=(2, 2))
def _exact(translator: Translator, node: Call) -> Term:
    return apply(
        "==", *(translator.value(side, translator.kind(side) or Kind.TEXT) for side in node.arguments)
    )


@translates("NA", takes=(0, 0))
def _not_available(translator: Translator, node: Call) -> Term:
    return MISSING


@translates("ISBLANK", "ISNUMBER", "ISTEXT", takes=(1, 1))
def _is_of_kind(translator: Translator, node: Call) -> Term:
    subject = node.arguments[0]
    kind = translator.kind(subject) or Kind.PLAIN
    if isinstance(subject, Call) and node.name == "ISNUMBER" and kind is not Kind.TEXT:
        return apply("not", translator.value(call("ISERROR", subject), Kind.CONDITION))
    if node.name == "ISNUMBER" and kind is Kind.TEXT:
        return literal(False)
    is_missing = apply("is_missing", translator.raw(subject, kind))
    is_asked = node.name == "ISBLANK" or (node.name == "ISTEXT" and kind is not Kind.TEXT)
    return is_missing if is_asked else apply("not", is_missing)


@translates("IFERROR", "IFNA", takes=(2, 2), chooses=True)
def _if_error(translator: Translator, node: Call, kind: Kind) -> Term:
    """Return IFERROR as a test of what could go wrong, since a filing has no errors to catch."""
    tried, fallback = translator.value(node.arguments[0], kind), translator.value(node.arguments[1], kind)
    term, is_lenient = _lenient(tried)
    test = _safety(translator, term) if node.name == "IFERROR" else None
    # A text that is only passed on is no error.
    if fallback != MISSING and (is_lenient or not isinstance(node.arguments[0], Ref)):
        term = apply("coalesce" if is_lenient else "unless gap", term, fallback)
    return apply("if", test, term, fallback) if test else term


@translates("ISERROR", "ISNA", takes=(1, 1))
def _is_error(translator: Translator, node: Call) -> Term:
    subject = node.arguments[0]
    term, _ = _lenient(translator.value(subject, translator.kind(subject) or Kind.PLAIN))
    test = _safety(translator, term) if node.name == "ISERROR" else None
    return apply("or", apply("not", test), apply("is_missing", term)) if test else apply("is_missing", term)


def _lenient(term: Term) -> tuple[Term, bool]:
    """Return a term whose lookups and aggregates are missing where they would fail, and whether it has any."""
    if not isinstance(term, Apply):
        return term, False
    found = [_lenient(part) for part in (*term.arguments, *(value for _, value in term.options))]
    term = with_parts(term, [part for part, _ in found])
    if term.name == "lookup":
        return (apply("lookup", *term.arguments, MISSING) if len(term.arguments) == 2 else term), True
    is_filtered = (
        isinstance(term.arguments[0], Apply) and term.arguments[0].name == "where"
        if term.arguments
        else False
    )
    if term.name in _NEEDS_VALUES and is_filtered and not term.options:
        return apply(term.name, *term.arguments, default=MISSING), True
    return term, term.name == "by case" or any(is_lenient for _, is_lenient in found)


def _safety(translator: Translator, term: Term) -> Term | None:
    """Return the condition under which a term can be worked, or None if it always can."""
    if not isinstance(term, Apply) or term.name == "whole":
        return None
    tests = [_safety(translator, part) for part in term.arguments]
    if term.name == "if" and (tests[1] or tests[2]):
        tests[1:] = [apply("if", term.arguments[0], tests[1] or True, tests[2] or True)]
    elif term.name == "/":
        tests.append(_not_zero(translator, term.arguments[1]))
    elif term.name in ("ln", "sqrt"):
        tests.append(apply(">" if term.name == "ln" else ">=", term.arguments[0], 0))
    elif term.name == "^" and _typed_number(translator, term.arguments[1]) is None:
        base = term.arguments[0]
        if isinstance(base, Apply) and base.name == "/":  # a ratio, as in a rate of growth
            tests.append(apply(">=", base, 0))
    found = list(dict.fromkeys(test for test in tests if test))
    return joined("and", found) if found else None


def _not_zero(translator: Translator, divisor: Term) -> Term | None:
    if _typed_number(translator, divisor):
        return None
    if isinstance(divisor, Apply) and divisor.name == "^":
        return _not_zero(translator, divisor.arguments[0])
    if (
        isinstance(divisor, Apply)
        and divisor.name == "+"
        and _typed_number(translator, divisor.arguments[0]) == 1
    ):
        return None  # one plus a rate; if that were ever zero, the build would stop and say so
    return apply("unless gap", apply("!=", divisor, 0), False)


def _typed_number(translator: Translator, term: Term) -> float | None:
    if isinstance(term, Hole) and translator.holes[term.number].cell is None:
        way = translator.holes[term.number].ways[0]
        return way.value if isinstance(way, Literal) and isinstance(way.value, float) else None
    return None
