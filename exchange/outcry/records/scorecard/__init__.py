"""Why a member made or lost money. docs/scorecard.md defines each figure."""

from outcry.records.scorecard.builder import ScorecardBuilder
from outcry.records.scorecard.figures import Scorecard
from outcry.records.scorecard.page import scorecard_html
from outcry.records.scorecard.tables import scorecard_tables
from outcry.records.scorecard.values import Truth

__all__ = ["Scorecard", "ScorecardBuilder", "Truth", "scorecard_html", "scorecard_tables"]
