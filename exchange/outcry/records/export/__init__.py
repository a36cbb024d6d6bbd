"""A journal as tables: fills, orders, quotes, sales and accounts. docs/report.md lists their columns."""

from outcry.records.export.memory import TableBuilder

__all__ = ["TableBuilder"]
