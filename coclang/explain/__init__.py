"""Where a figure came from, what rests on it, and which judgments move it."""

from coclang.explain.dependents import dependents
from coclang.explain.derivation import derivation
from coclang.explain.judgments import judgments
from coclang.explain.results import ExplainStep, Judgment, Ranking, Trial

__all__ = ["ExplainStep", "Judgment", "Ranking", "Trial", "dependents", "derivation", "judgments"]
