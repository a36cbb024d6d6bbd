"""The auctions that a member has been told of. A snapshot of `auctions` tells it of them again."""

from typing import Final

from outcry.protocol import events as e
from outcry.protocol.terms import SECOND

_LONGEST_OVERRUN: Final = 60 * SECOND  # a flash takes responses for a while after its notice's `ends`
ABOUT_NOTICES: Final = {e.AuctionNotice, e.AuctionEnded, e.Welcome}


class HeardNotices:
    def __init__(self) -> None:
        self._ends: dict[tuple[str, int], int] = {}

    def is_repeat(self, event: e.Event) -> bool:
        """Give it at least every event that is `ABOUT_NOTICES`.

        A new journal numbers its auctions afresh, so `ends` must match too.
        """
        if isinstance(event, e.AuctionNotice):
            was_heard = self._ends.get((event.class_, event.auction)) == event.ends
            self._ends[event.class_, event.auction] = event.ends
            return was_heard
        if isinstance(event, e.AuctionEnded):
            self._ends.pop((event.class_, event.auction), None)
        elif isinstance(event, e.Welcome):  # some ended unheard
            self._ends = {
                key: ends for key, ends in self._ends.items() if ends + _LONGEST_OVERRUN > event.time
            }
        return False
