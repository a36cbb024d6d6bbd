"""Rules 17.7 and 17.8: which of an order's fields go together, and which a venue may use."""

from typing import Final

from outcry.engine.state.unit import UnitState
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.revisions import SETTLING

# For each field, what it cannot go with and what to do instead.
_CONFLICTS: Final = {
    "stop": {
        "package": "a package cannot have a stop: leave stop out",
        "immediate": "a stop order waits, which an ioc or a fok cannot: use tif day or gtc",
        "sweep": "a sweep answers for the away market as it is now, so it cannot wait: drop stop or sweep",
    },
    "display": {
        "package": "a package is shown whole: leave display out",
        "market": "display is for an order that rests in the book: add a price, or leave display out",
        "immediate": "an ioc or a fok is never shown: use tif day or gtc, or leave display out",
    },
    "post_only": {
        "package": "a package takes from its legs' books even after it has rested: leave post_only out",
        "market": "a market order can only take: add a price, or leave post_only out",
        "immediate": "an ioc or a fok can only take: use tif day or gtc, or leave post_only out",
        "booth": "a post_only order is cancelled, not held, if it reaches the away market: leave booth out",
    },
    "min_qty": {
        "lasting": "min_qty is for an ioc: set tif to ioc, or leave min_qty out",
        "fok": "a fok already needs its whole qty: set tif to ioc, or leave min_qty out",
    },
    "sweep": {
        "package": "a package already ignores the away market: leave sweep out",
        "market": "a sweep needs a limit: add a price, or leave sweep out",
        "booth": "a sweep ignores the away market, so it is never held: leave booth out",
    },
}


def is_plain(command: c.Order) -> bool:
    """Whether it is a day order with no instruction. Most are."""
    return command.tif == "day" and not (command.solicited or command.booth or is_special(command))


def is_special(command: c.Order) -> bool:
    """Whether it has any of the table's fields."""
    return bool(
        command.stop is not None or command.display or command.post_only or command.min_qty or command.sweep
    )


def check_combination(command: c.Order) -> None:
    has = {
        "package": command.legs is not None,
        "market": command.price is None,
        "lasting": command.tif in ("day", "gtc"),
        "immediate": command.tif in ("ioc", "fok"),
        "fok": command.tif == "fok",
        "booth": command.booth,
        "stop": command.stop is not None,
        "display": command.display is not None,
        "post_only": command.post_only,
        "min_qty": command.min_qty is not None,
        "sweep": command.sweep,
    }
    for field, conflicts in _CONFLICTS.items():
        for other, text in conflicts.items():
            if has[field] and has[other]:
                raise Refusal("bad_field", text, "17.8")
    for field, size in (("display", command.display or 0), ("min_qty", command.min_qty or 0)):
        if size > command.qty:
            text = f"{field} {size} is more than qty {command.qty}: lower {field}, or leave it out"
            raise Refusal("bad_field", text, "17.8")


def check_linkage_order(state: UnitState, command: c.Order) -> None:
    """A venue's order in anything but a stock. Release 0.1.0 refused them all."""
    if command.tif != "ioc" or command.legs is not None or state.shared.revision < SETTLING:
        text = "outside a stock, role away may send only a Linkage order: name one series, and set tif to ioc"
        raise Refusal("not_permitted", text)
    if command.origin not in (None, "customer", "away_market_maker"):
        text = "a Linkage order's origin is customer for a P/A order, or away_market_maker for a P order"
        raise Refusal("bad_origin", text, "17.7")
