"""The commonest events. Compiled code looks up an imported class at each use, but not these."""

from typing import Final

from outcry.protocol import events

ACCEPTED: Final = events.Accepted
CANCELLED: Final = events.Cancelled
FILL: Final = events.Fill
LAST_SALE: Final = events.LastSale
REJECTED: Final = events.Rejected
