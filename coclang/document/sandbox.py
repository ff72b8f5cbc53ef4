"""A Jinja environment in which a template can neither reach Python nor take unbounded time or memory.

Jinja's own sandbox does the first. For the second, each template is rewritten as it is parsed so that it pays
from a budget for every pass through a loop, macro or file and, unless it is ours, for the size of every value
that it touches. What could make a huge value in one step is left out, or pays beforehand.
"""

from __future__ import annotations

from collections.abc import Callable, ItemsView, Iterable, KeysView, ValuesView
from functools import wraps
from typing import Any, cast

from jinja2 import BaseLoader, StrictUndefined, nodes, pass_context, pass_eval_context
from jinja2.bccache import Bucket, BytecodeCache
from jinja2.exceptions import SecurityError
from jinja2.filters import do_replace, sync_do_join
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment, safe_range
from jinja2.utils import Namespace
from jinja2.visitor import NodeTransformer

from coclang.base.reuse import Reuse

BUDGET = 100_000_000  # for one rendering; a character costs 1
_STEP = 100  # an item of a list, or an operation
_COMPILING = 500  # a character of a template
_LARGEST_BITS = 1024

_TEXT_FILTERS = ("capitalize", "e", "escape", "lower", "safe", "string", "title", "upper")
_OTHER_FILTERS = (
    *("abs", "count", "d", "default", "dictsort", "first", "float", "groupby", "int", "items", "last"),
    *("length", "list", "map", "max", "min", "reject", "rejectattr", "reverse", "select", "selectattr"),
    *("sort", "unique"),
)
# All that a template may ask of text, numbers, dates and lists.
_BUILT_IN_ATTRIBUTES = frozenset(
    {"capitalize", "endswith", "lower", "removeprefix", "removesuffix", "split", "startswith", "title"}
    | {"upper", "get", "items", "keys", "values", "index", "year", "month", "day"}
)
_COLLECTIONS = (list, tuple, range, KeysView, ValuesView, ItemsView)


class _Namespace(Namespace):
    def __repr__(self) -> str:
        return "namespace"  # what it holds was paid for once, and may be held many times


class Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**", "%"})

    def __init__(self, loader: BaseLoader, is_trusted: Callable[[str], bool]) -> None:
        super().__init__(
            loader=loader,
            undefined=StrictUndefined,
            autoescape=lambda name: bool(name and name.endswith(".html")),
            finalize=pass_context(lambda _, value: self._printable(value)),
            trim_blocks=True,
            lstrip_blocks=True,
            optimized=False,
        )
        self.budget = BUDGET
        self._is_trusted = is_trusted
        self.globals = {"range": safe_range, "namespace": _Namespace}
        self.tests = {name: self._paying(test, self._pay_for) for name, test in self.tests.items()}
        self.filters = {
            **{name: self._paying(self.filters[name], self._printable) for name in _TEXT_FILTERS},
            **{name: self._paying(self.filters[name], self._pay_for) for name in _OTHER_FILTERS},
            "trim": lambda text: self.filters["string"](text).strip(),
            "join": pass_eval_context(lambda *given, **named: self._join(*given, **named)),
            "replace": pass_eval_context(lambda *given, **named: self._replace(*given, **named)),
            # Taking the context keeps Jinja from working these out once, as it compiles.
            "_pay": pass_context(lambda _, cost: self._pay(cost)),
            "_pay_for": pass_context(lambda _, value: self._pay_for(value)),
            "_printable": pass_context(lambda _, value: self._printable(value)),
        }

    def _parse(self, source: str, name: str | None, filename: str | None) -> nodes.Template:
        trusted = self._is_trusted(filename or "")
        if not trusted:
            self._pay(_COMPILING * len(source))
        tree = super()._parse(source, name, filename)
        for scope in [tree, *tree.find_all((nodes.For, nodes.Macro, nodes.CallBlock, nodes.Block))]:
            _charge_entry(scope, trusted)
        if not trusted:
            _ChargeValues().visit(tree)
        tree.set_environment(self)
        return tree

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if type(obj).__module__ in ("builtins", "datetime") or isinstance(obj, str):
            return attr in _BUILT_IN_ATTRIBUTES
        return super().is_safe_attribute(obj, attr, value)

    def wrap_str_format(self, value: Any) -> None:
        """Leaves `format` to be refused like any other method: a width in it can be as large as it likes."""

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if any(isinstance(side, (str, *_COLLECTIONS)) for side in (left, right)):
            raise SecurityError(f"`{operator}` is only for numbers")
        if operator == "**":
            return float(left) ** right
        return super().call_binop(context, operator, left, right)

    def _pay(self, cost: int) -> None:
        self.budget -= abs(cost)
        if not self.budget >= 0:
            raise SecurityError("it does more work than a template may")

    def _pay_for(self, value: Any) -> Any:
        self._pay(_STEP + len(value) if isinstance(value, str) else _STEP)
        if isinstance(value, int) and value.bit_length() > _LARGEST_BITS:
            raise SecurityError("a number in it is too large")
        if isinstance(value, (dict, *_COLLECTIONS)):
            for item in value.items() if isinstance(value, dict) else value:
                self._pay_for(item)
        return value

    def _printable(self, value: Any) -> Any:
        if isinstance(value, (dict, *_COLLECTIONS)):
            raise SecurityError('a list cannot be printed as it is; write `| join(", ")` after it')
        self._pay(_STEP + len(str(value)))
        return value

    def _paying(self, function: Any, pay: Callable[[Any], Any]) -> Callable[..., Any]:
        @wraps(function)
        def paying(*given: Any, **named: Any) -> Any:
            return function(*map(pay, given), **{name: pay(value) for name, value in named.items()})

        return paying

    def _join(self, context: nodes.EvalContext, items: Iterable[Any], separator: str = "") -> str:
        pieces = [self._printable(item) for item in items]
        self._pay(len(pieces) * len(str(self._printable(separator))))
        return sync_do_join(context, pieces, separator)

    def _replace(self, context: nodes.EvalContext, text: str, old: str, new: str) -> str:
        whole, sought, put = (str(self._printable(piece)) for piece in (text, old, new))
        self._pay(whole.count(sought) * len(put))
        return do_replace(context, text, old, new)


def _filtered(node: nodes.Expr, name: str, line: int) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=line)


def _charge_entry(scope: Any, trusted: bool) -> None:
    """Makes each pass through a body pay for the fixed text and the operations written in it."""
    cost = _STEP
    for node in () if trusted else scope.find_all(nodes.Node):
        cost += 10 + len(str(getattr(node, "data", "") or getattr(node, "value", "")))
    charge = _filtered(nodes.Const(cost), "_pay", scope.lineno)
    scope.body.insert(0, nodes.ExprStmt(charge, lineno=scope.lineno))


class _ChargeValues(NodeTransformer):
    def visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        self.generic_visit(node)
        if isinstance(node, nodes.CallBlock):
            node.call = cast(Any, node.call).node  # Jinja needs this one to stay a call
        if isinstance(node, nodes.Concat):
            node.nodes = [_filtered(piece, "_printable", node.lineno) for piece in node.nodes]
        is_value = getattr(node, "ctx", "load") == "load" and not isinstance(node, nodes.Slice | nodes.NSRef)
        if isinstance(node, nodes.Expr) and is_value and not isinstance(node, nodes.TemplateData):
            return _filtered(node, "_pay_for", node.lineno or 1)
        return node


class KeptCode(BytecodeCache):
    """Keeps compiled templates from one build to the next, in memory only."""

    def __init__(self, reuse: Reuse) -> None:
        self._reuse = reuse

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._reuse.find(("template", bucket.key), bucket.checksum)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._reuse.keep(("template", bucket.key), bucket.checksum, bucket.code)
