"""Equations in Office Math, which Word's own editor opens."""

from __future__ import annotations

from coclang.base.escaping import escape
from coclang.document import model as m
from coclang.layout.equations import is_operator
from coclang.output.docx.markup import w

MATH_FONT = "Cambria Math"
_IN_MATH_FONT = w("rPr", w("rFonts", ascii=MATH_FONT, hAnsi=MATH_FONT))
_NOTHING = m.Symbol("\N{ZERO WIDTH SPACE}", "word")


def inline(math: m.Math) -> str:
    return _element("oMath", _row(math))


def display(math: m.Math) -> str:
    return _element("oMathPara", inline(math))


def _element(name: str, *children: str) -> str:
    return f"<m:{name}>{''.join(children)}</m:{name}>"


def _setting(name: str, value: str = "1") -> str:
    return f'<m:{name} m:val="{value}"/>'


def _slot(name: str, math: m.Math) -> str:
    return _element(name, _row(math))


def _row(math: m.Math) -> str:
    # LibreOffice marks an operator with nothing on one side as an error.
    before = [_NOTHING] if math and is_operator(math[0]) else []
    after = [_NOTHING] if math and is_operator(math[-1]) else []
    return "".join(map(_term, (*before, *math, *after)))


def _term(term: m.Term) -> str:
    match term:
        case m.Symbol():
            return _symbol(term)
        case m.Fraction(numerator, denominator):
            return _element("f", _slot("num", numerator), _slot("den", denominator))
        case m.Script(base, below, above):
            if not below and not above:
                return _row(base)
            scripts = [_slot(name, script) for name, script in (("sub", below), ("sup", above)) if script]
            name = "sSubSup" if below and above else "sSub" if below else "sSup"
            return _element(name, _slot("e", base), *scripts)
        case m.Root(radicand, degree):
            hidden = "" if degree else _element("radPr", _setting("degHide"))
            return _element("rad", hidden, _slot("deg", degree), _slot("e", radicand))
        case m.Brackets(content, pair):
            signs = _element("dPr", _setting("begChr", pair[0]), _setting("endChr", pair[1]))
            return _element("d", signs, _slot("e", content))
        case m.Sum(body, lower, upper, sign):
            hidden = ("" if lower else _setting("subHide")) + ("" if upper else _setting("supHide"))
            settings = _element("naryPr", _setting("chr", sign), _setting("limLoc", "undOvr"), hidden)
            return _element("nary", settings, _slot("sub", lower), _slot("sup", upper), _slot("e", body))


def _symbol(symbol: m.Symbol) -> str:
    if symbol.role == "operator":
        properties = _element("rPr", _setting("sty", "p")) + _IN_MATH_FONT
    elif symbol.role == "variable" and len(symbol.text) == 1:
        properties = _IN_MATH_FONT
    else:
        # As ordinary text, a hyphen, comma or percent sign in it is not taken for an operator.
        properties = _element("rPr", _element("nor")) + w("rPr", w("i") if symbol.role == "variable" else "")
    return _element("r", properties, f'<m:t xml:space="preserve">{escape(symbol.text)}</m:t>')
