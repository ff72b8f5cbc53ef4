"""Two filings compared by meaning, and the change in a result shared out among its causes."""

from coclang.diff.comparing import compare
from coclang.diff.results import Attribution, Change, ChangeKind, Comparison, Effect

__all__ = ["Attribution", "Change", "ChangeKind", "Comparison", "Effect", "compare"]
