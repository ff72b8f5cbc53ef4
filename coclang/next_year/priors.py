"""A filing's effective date, and the earlier filing that it is compared with."""

from __future__ import annotations

from datetime import date

from coclang.evaluate import Compilation
from coclang.graph.model import FILING, Group, Node
from coclang.reading import reader_of
from coclang.wording.quotations import load_used_filing

PRIOR = "prior"


def effective_date(compilation: Compilation, used: str = "") -> date | None:
    """Return the filing's effective date, or that of one that it uses under a name."""
    node = compilation.graph.find(f"{FILING}.effective", used)
    value = compilation.evaluation.get(node.name) if isinstance(node, Node) else None
    return value.item if value and value.rows is None and isinstance(value.item, date) else None


def prior_of(compilation: Compilation) -> Group | None:
    """Return the filing used `as prior`, or failing that the latest of those used that took effect earlier."""
    used, groups = reader_of(compilation).used_filings, compilation.graph.groups
    if PRIOR in used:
        return groups[PRIOR]
    today = effective_date(compilation)
    dated = [
        (day, name)
        for name in used
        if name in groups[""].members and (day := effective_date(compilation, name))
    ]
    earlier = [(day, name) for day, name in dated if today and day < today]
    return groups[max(earlier)[1]] if earlier else None


def load_prior(compilation: Compilation) -> Compilation | None:
    """Compile the prior filing by itself, with its documents. None if the filing has no prior."""
    group, loader = prior_of(compilation), compilation.loader
    return load_used_filing(loader, group.file) if group and group.file else None
