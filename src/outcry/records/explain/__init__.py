"""An order's or a quote's story, told from the journal."""

from outcry.records.explain.search import Wanted
from outcry.records.explain.story import Story, explain

__all__ = ["Story", "Wanted", "explain"]
