"""Functions of text."""

import numpy as np

from coclang.base.kinds import Kind
from coclang.kernel.call_context import CallContext
from coclang.kernel.cells import decode, encode_all
from coclang.kernel.registry import Shape, function
from coclang.kernel.values import Value


@function("lower", Shape.ROW_WISE, "text", "The text in lower case, to compare it as Excel does.")
def lower(call: CallContext, text: Value) -> Value:
    call.expect(text, Kind.TEXT)
    codes, places = np.unique(text.cells, return_inverse=True)
    texts = (decode(code, Kind.TEXT) for code in codes.tolist())
    lowered = encode_all(item.lower() if isinstance(item, str) else None for item in texts)
    return call.combine(call.align([text]), lowered[places].reshape(text.cells.shape), Kind.TEXT)
