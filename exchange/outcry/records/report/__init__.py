"""Execution quality, measured from commands and events. docs/report.md defines each measure."""
