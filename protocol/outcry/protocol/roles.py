"""The one table of what each role may send and see."""

from typing import Final, Literal

from msgspec import Struct

from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal

# Market data is for everyone. `own` is a member's orders, fills, positions and explanations;
# `supervision` is the PAR queue, the members and the alerts.
View = Literal["own", "auctions", "supervision"]


class Rights(Struct, frozen=True):
    sends: tuple[type[c.Command], ...]
    sees: tuple[View, ...]


_TRADING: Final = (c.Order, c.Cancel, c.Replace, c.CancelAll, c.Respond, c.Release, c.Kill)
_IN_A_STOCK: Final = (c.Cancel, c.Replace)  # the engine refuses a venue's in an option
_OPERATING: Final = (c.ListSeries, c.SetPhase, c.AddClass, c.SetClass, c.SetMember, c.Reinstate)

RIGHTS: Final[dict[str, Rights]] = {
    "market_maker": Rights((*_TRADING, c.Quote, c.ResetRisk), ("own", "auctions")),
    "broker": Rights((*_TRADING, c.Cross), ("own", "auctions")),
    "floor_broker": Rights((*_TRADING, c.Cross, c.SizeQuote, c.SizeQuoteExecute), ("own", "auctions")),
    "away": Rights((c.Quote, c.CancelAll, c.LinkageReport, c.RaiseAlert, c.Order, *_IN_A_STOCK), ("own",)),
    "operator": Rights((*_OPERATING, c.Cancel, c.CancelAll, c.Release, c.Kill), ("supervision",)),
    "observer": Rights((), ()),
}


def not_permitted(role: str, kind: type[c.Command]) -> Refusal:
    allowed = " or ".join(name for name, rights in RIGHTS.items() if kind in rights.sends) or "the exchange"
    return Refusal("not_permitted", f"role {role} may not send {c.name_of(kind)}; {allowed} may")


def only_in_a_stock(kind: type[c.Command]) -> Refusal:
    text = f"role away may send {c.name_of(kind)} only in the stock of a class that has stock = true"
    return Refusal("not_permitted", text)
