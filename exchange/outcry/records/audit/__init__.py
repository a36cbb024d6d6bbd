"""A second opinion on a journal: the market is rebuilt from what was stored, and held to the rules.

`tracking` applies each event to `state`, and has `checks` judge it. See docs/audit.md.
"""

from outcry.records.audit.auditor import audit
from outcry.records.audit.findings import Finding, Findings
from outcry.records.audit.snapshots import read_snapshots

__all__ = ["Finding", "Findings", "audit", "read_snapshots"]
