"""`ReportBuilder`, under the other name by which programs import it."""

from outcry.records.report.builder import ReportBuilder as Meter

__all__ = ["Meter"]
