"""A second opinion on a journal: the market is rebuilt from what was stored, and held to the rules.

`book` and `market` are the rebuilt state. `orders`, `quotes`, `auctions` and `trades` keep it up to date, and
account for every contract as they do. The other modules each judge one kind of rule. See docs/audit.md.
"""

from outcry.records.audit.auditor import audit
from outcry.records.audit.findings import Finding, Findings

__all__ = ["Finding", "Findings", "audit"]
