"""An order's or a quote's story, told from the journal."""

from outcry.records.explain.passages import Passage, Story, Table
from outcry.records.explain.query import StoryQuery, read_time
from outcry.records.explain.story import explain

__all__ = ["Passage", "Story", "StoryQuery", "Table", "explain", "read_time"]
