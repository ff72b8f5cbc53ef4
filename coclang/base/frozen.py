"""The decorator of immutable classes, whose instances a filing makes by the hundred thousand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, dataclass_transform, overload

_Instance = TypeVar("_Instance")


@overload
def frozen(cls: type[_Instance], /) -> type[_Instance]: ...
@overload
def frozen(
    *, eq: bool = True, slots: bool = False, kw_only: bool = False
) -> Callable[[type[_Instance]], type[_Instance]]: ...


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: Any = None, /, *, eq: bool = True, slots: bool = False, kw_only: bool = False) -> Any:
    """Make a frozen dataclass, but leave it to mypy to refuse an assignment.

    Refusing one while the program runs makes each instance three times as slow to build.
    """
    make = dataclass(eq=eq, unsafe_hash=eq, slots=slots, kw_only=kw_only)
    return make(cls) if cls else make
