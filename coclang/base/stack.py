"""Running deeply nested code without the cost of growing and shrinking Python's stack."""

from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")

_SLOTS = 2**16


def on_large_stack(work: Callable[[], _Result]) -> _Result:
    """Call a function with half a megabyte of Python's stack set aside for it.

    CPython takes its stack from the system 16 KB at a time, and gives each piece back as soon as it is empty. A
    recursive layout crosses those edges so often that it spends a tenth of its time there. For one large frame
    CPython takes a piece of twice the size, and the frames after it use the other half.
    """
    return work()


on_large_stack.__code__ = on_large_stack.__code__.replace(co_stacksize=_SLOTS)
