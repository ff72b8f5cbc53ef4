import pytest

from coclang.base.stack import on_large_stack


def depth(levels):
    return 1 + depth(levels - 1) if levels else 0


def test_it_returns_the_result_of_deeply_nested_work():
    assert on_large_stack(lambda: depth(500)) == 500


def test_it_lets_an_exception_through():
    with pytest.raises(ZeroDivisionError):
        on_large_stack(lambda: 1 / 0)
