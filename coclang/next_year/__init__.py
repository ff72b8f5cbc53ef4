"""Next year's filing: rolled forward from this year's, and reviewed for what has gone stale."""

from coclang.next_year.items import ItemKind, Review, ReviewItem
from coclang.next_year.priors import load_prior
from coclang.next_year.reviewing import review
from coclang.next_year.rolling import Rolled, roll

__all__ = ["ItemKind", "Review", "ReviewItem", "Rolled", "load_prior", "review", "roll"]
