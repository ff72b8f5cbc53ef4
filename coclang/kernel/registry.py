"""The one place where a kernel function is declared: its name, arguments, summary, traits and code.

Later stages ask the declaration how to treat a function, and a test holds each declaration to what its code does.
They know by name those that only the compiler calls, which are syntax. Any other they name only to word it better.
"""

from collections.abc import Callable
from enum import Enum, Flag, auto

from coclang.base.frozen import frozen
from coclang.kernel.values import Value

Run = Callable[..., Value]


class Shape(Enum):
    """How the rows of a result follow from the arguments."""

    ROW_WISE = auto()  # the rows of any column among them
    AGGREGATE = auto()  # one value from a column; row-wise given several values or a list of columns
    SEQUENCE = auto()  # the rows of the first
    LOOKUP = auto()  # the rows of the keys sought
    OTHER = auto()


class Trait(Flag):
    """What the compiler must know of a function besides its shape."""

    NONE = 0
    BY_ORDER = auto()  # its result depends on the order of the rows
    BACKWARD = auto()  # it goes from the last row to the first
    SHIFTS = auto()  # it gives each row a neighbor's value, so a column may use itself through it
    GROUPS = auto()  # it lists each value of a column once, in the order of the rows
    COMPARES = auto()
    COUNTS_ROWS = auto()  # given a table, it works on the table's keys
    COPIES = auto()  # it only selects cells of one argument, whatever they hold
    # These two follow from the names of the arguments.
    KEYS_LAST = auto()  # a lookup that takes its `column` first, and then the parts of a key
    TAKES_STEP = auto()  # its last argument is a rounding `step`, which could be mistaken for Excel's digits


@frozen
class Function:
    """`run` takes the CallContext, then the required arguments in order, then the others by name."""

    name: str
    shape: Shape
    run: Run
    required: tuple[str, ...]
    optional: tuple[str, ...]  # by position or by name
    named: tuple[str, ...]  # by name only
    takes_more: bool  # any number of further values, after the required ones
    summary: str  # empty for operators and the like, which a filing cannot call by name
    traits: Trait

    @property
    def copied(self) -> int:
        """The place of the argument that it `COPIES`: its `column` or `values`, or else the first."""
        return next((place for place, name in enumerate(self.required) if name in ("column", "values")), 0)

    @property
    def reduces(self) -> bool:
        """Whether it makes one value of a column, or of any number of values, as `sum` does."""
        return self.shape is Shape.AGGREGATE and self.takes_more

    @property
    def signature(self) -> str:
        names = [*self.required, "..."] if self.takes_more else [*self.required]
        names += [*(f"[{name}]" for name in self.optional), *(f"[{name} = ...]" for name in self.named)]
        return f"{self.name}({', '.join(names)})"

    def row_by_row(self, count: int) -> range:
        """Return the places of the arguments that go row by row, in a call that has `count` of them."""
        if self.shape is Shape.LOOKUP:
            return range(1, count) if Trait.KEYS_LAST in self.traits else range(1)
        return range(count if self.shape is Shape.ROW_WISE or (self.takes_more and count > 1) else 0)


FUNCTIONS: dict[str, Function] = {}


def function(
    name: str,
    shape: Shape,
    required: str = "",
    summary: str = "",
    *,
    optional: str = "",
    named: str = "",
    traits: Trait | None = None,
) -> Callable[[Run], Run]:
    """Declare a function. Argument names are separated by spaces; `...` ends `required` if it takes more.

    One that a filing can call on a whole column must state its traits, if only as `Trait.NONE`.
    """
    if traits is None and summary and shape is not Shape.ROW_WISE:
        raise TypeError(f"`{name}` must state its traits")
    needs, may_take, by_name = (
        tuple(words.removesuffix("...").split()) for words in (required, optional, named)
    )
    every = traits or Trait.NONE
    if needs[-1:] == ("step",):
        every |= Trait.TAKES_STEP
    if shape is Shape.LOOKUP and needs[0] == "column":
        every |= Trait.KEYS_LAST

    def declare(run: Run) -> Run:
        takes_more = required.endswith("...")
        FUNCTIONS[name] = Function(name, shape, run, needs, may_take, by_name, takes_more, summary, every)
        return run

    return declare
