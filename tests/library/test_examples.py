"""Every library method is described, labeled throughout, and gives the figures of its example."""

import re

import pytest
from support import compile_text

from coclang.graph.library import FOLDER, library_method, library_methods
from coclang.graph.method_text import library_text
from coclang.kernel import FUNCTIONS
from coclang.syntax import tree

every_method = pytest.mark.parametrize("name", library_methods())


def unlabeled(statements):
    for statement in statements:
        if isinstance(statement, tree.Line | tree.Table | tree.Schedule) and not statement.label:
            yield statement.span.text.splitlines()[0]
        if isinstance(statement, tree.Table | tree.Schedule):
            yield from unlabeled(statement.block)


@every_method
def test_example_ties_out(name):
    example = library_text(name).example
    compilation = compile_text(example)
    assert [found.render(False) for found in compilation.diagnostics()] == []
    assert f"{name}(" in example
    assert compilation.graph.ties


@every_method
def test_method_is_described(name):
    text = library_text(name)
    assert text.label
    assert text.summary.endswith(".")
    assert text.use
    assert [parameter.name for parameter in text.parameters if not parameter.label] == []
    assert list(unlabeled(library_method(name).block)) == []


FIXED = """
dcf_constant_growth(yield, growth, timing = 1)
dcf_quarterly(dividend, price, growth, flotation = 0%)
dcf_quarterly_level(d1, d2, d3, d4, price, growth, flotation = 0%)
dcf_two_stage(yield, near_growth, long_growth, years = 5)
dcf_three_stage(yield, near_growth, long_growth, years = 5, transition = 5)
sustainable_growth(retention, roe, share_growth = 0%, market_to_book = 1)
capm(risk_free, beta, premium, size_premium = 0%)
ecapm(risk_free, beta, premium, weight = 25%)
blume(beta, constant = 0.35, weight = 0.67)
unlever_beta(beta, debt_to_equity, tax = 0%)
relever_beta(beta, debt_to_equity, tax = 0%)
wacc(cost_of_equity, cost_of_debt, equity_share, tax = 0%)
private_company_cost(cost, discount, private_share = 100%)
indro_lee(arithmetic, geometric, history, horizon)
npv(rate, flows, times)
irr(flows, times)
"""


@pytest.mark.parametrize("signature", FIXED.strip().splitlines())
def test_the_core_methods_keep_their_signatures(signature):
    assert library_text(signature.partition("(")[0]).signature == signature


def test_no_name_is_used_twice():
    texts = [path.read_text(encoding="utf-8") for path in FOLDER.glob("*.coc")]
    names = [name for text in texts for name in re.findall(r"^method (\w+)", text, re.MULTILINE)]
    names += [function.name for function in FUNCTIONS.values() if function.summary]
    assert [name for name in set(names) if names.count(name) > 1] == []
