"""What must be corrected in a filing as filed: the errata sheet, the redline and the replacement pages."""

from coclang.errata.corrections import Correction, corrections_of
from coclang.errata.editions import Edition, editions_of
from coclang.errata.redline import redlined
from coclang.errata.replacement_pages import changed_pages, replacement_pages
from coclang.errata.sheet import errata_sheet

__all__ = [
    "Correction",
    "Edition",
    "changed_pages",
    "corrections_of",
    "editions_of",
    "errata_sheet",
    "redlined",
    "replacement_pages",
]
