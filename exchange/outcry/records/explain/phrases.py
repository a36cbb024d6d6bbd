"""One sentence for each thing that a member can be told."""

import datetime as dt
from typing import Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.terms import SECOND

MECHANISMS: Final = {"hal": "flash", "aim": "AIM auction", "sam": "SAM auction", "size_quote": "SizeQuote"}
ENDINGS: Final = {
    "timer": "its time ran out",
    "same_side_order": "an order came on the same side, which must not overtake it",
    "opposite_side_order": "an opposite order took all that was left",
    "quote_faded": "a market-maker in our quote moved away, and is held to its old quote",
    "auction_concluded": "another auction in the series concluded",
    "marketable_order": "an unrelated order could trade with our quote or a response",
    "better_order": "an unrelated order bettered a response",
    "order_reached_stop": "an opposite order reached the stop price",
    "same_side_quote": "a quote on the same side bettered the stop price",
    "response_matched_quote": "a response matched our quote on the other side",
    "quote_lock": "two quotes locked",
    "executed": "the floor broker chose its price",
    "cancelled": "the order was cancelled",
    "halt": "the class was halted",
    "close": "the class closed",
    "restart": "the exchange restarted",
    "abandon": "the engine met a fault",
}
_CANCELS: Final = ENDINGS | {
    "requested": "the member asked",
    "operator": "an operator cancelled it",
    "replaced": "it was replaced with no more than had filled",
    "ioc": "it is immediate-or-cancel, and no more could trade here at once without trading through",
    "fok": "it is fill-or-kill, and could not fill whole here at once",
    "no_market": "there was no price to trade at",
    "price_band": "the next price was outside the price band",
    "self_trade": "it would have traded with its own member",
    "crossing_exposure": "it would have met its member's agency order before that had been exposed",
    "auction_ended": "the auction ended without needing it",
    "customer_priority": "a public customer was booked at the price, and the cross may not go ahead of it",
    "outside_quote": "its price was outside our quote",
    "trade_through": "its price was worse than another exchange's",
    "no_leg_prices": "the legs had moved, and no leg prices made its net price",
    "past_limit": "the price was past its limit",
    "not_open": "the class was not open",
    "disconnect": "its session ended",
    "cancel_all": "of a cancel-all",
    "kill": "of the kill switch",
    "expired": "its series expired",
}
_FLASHES: Final = {
    "better_away": "another exchange had a better price within its limit, which our crowd may match",
    "improves_quote": "it would improve our quote, so our crowd may fill it before it is booked",
}
_PLACES: Final = {
    "book": "on our book",
    "opening": "at the opening",
    "hal": "in the flash",
    "aim": "in the AIM auction",
    "sam": "in the SAM auction",
    "size_quote": "in the SizeQuote",
    "complex": "in a complex trade",
}
_BECAUSE: Final = {
    "1.2": "there was nothing to share out at that price",
    "1.4": "the quote met booked orders",
    "1.5": "the quotes were still locked when the lock period ended",
    "2.4": "public customers fill first, oldest first",
    "3.1": "our price was within its limit and no worse than any other exchange's",
    "4.5": "a response stepped up to that price",
    "4.6": "it met the book as it came back from a flash",
    "4.8": "an opposite order met the flash at its current price",
    "5.1": "our price was by then no worse than any other exchange's",
    "8.2": "a SAM order trades whole or not at all",
    "9.3": "the best prices trade first",
    "9.4": "it was the final price",
    "9.5": "an opposite order ended the auction, and the two met at the midpoint",
    "10.2": "the legs' own books made its net price",
    "10.3": "two packages met, at leg prices inside the legs' quotes",
    "11.4": "that was the broker's price, kept within the NBBO",
    "11.5": "booked customers come first, then the best responses, then the contra orders",
    "13.2": "that one price traded the most within the away market, with the least left over",
}
_BOOKINGS: Final = {
    "3.5": "nothing within its limit was left to trade with, here or away",
    "5.1": "no exchange then had a price within its limit",
    "10.2": "neither the legs' books nor another package made its net price",
    "13.1": "the class was not open, so it waits for the opening",
}
_ANSWERS: Final = {
    "release": "It was released from its desk (5.7).",
}


def _seconds(event: e.Flashed | e.SizeQuoteResult) -> str:
    return f"{(event.ends - event.time) / SECOND:g} s"


def clock(time: int) -> str:
    return f"{dt.datetime.fromtimestamp(time // SECOND, dt.UTC):%H:%M:%S} UTC"


def terms(order: e.Accepted | c.Order | c.Cross | c.SizeQuote) -> str:
    legs = getattr(order, "legs", None) or ()
    package = ", ".join(f"{leg.side} {leg.ratio} {leg.series}" for leg in legs)
    what = order.series or (f"of ({package})" if legs else "of the package")  # a response names no legs
    price = "at the market" if order.price is None else f"at {'a net ' * bool(legs)}{order.price}"
    return f"{order.side} {order.qty} {what} {price}"


def fill(event: e.Fill, was_shared: bool) -> str:
    trade = f"{'Bought' if event.side == 'buy' else 'Sold'} {event.qty} {event.series} at {event.price}"
    place = f"on {event.venue}" if event.via == "linkage" else _PLACES[event.via]
    because = _BECAUSE.get(event.rule)
    if event.rule.startswith("2."):
        because = "that was its share" if was_shared else because or "it was next in the queue"
    leg = f", as a leg at a net {event.net}" if event.net else ""
    left = f" {event.leaves} left." if event.leaves else ""
    return f"{trade} {place}{leg}{f': {because}' if because else ''}.{left}"


def booked(event: e.Booked) -> str:
    why = f": {_BOOKINGS[event.rule]}" if event.rule in _BOOKINGS else ""
    return f"{event.qty} booked {f'at {event.price}' if event.price else 'at the market'}{why}."


def chosen_price(increments: int) -> str:
    if increments == 0:
        return "The floor broker chose to trade at the best response."
    steps = "one increment" if increments == 1 else f"{increments} increments"
    return f"The floor broker chose to better the best response by {steps}."


def sentence(event: e.MemberEvent) -> str:
    match event:
        case e.Rejected():
            what = (event.command or "command").replace("_", " ")
            return f"A later {what} with this id was refused as {event.reason}: {event.text}."
        case e.Flashed():
            price = f" at {event.price}" if event.price else ""
            return f"{event.qty} flashed{price} for up to {_seconds(event)}: {_FLASHES[event.reason]}."
        case e.Replaced():
            return f"Replaced: {event.qty} open at {event.price}. A new price or more size loses its place."
        case e.Routed():
            return f"{event.qty} routed to {event.venue} as {event.kind} at {event.price}, the best price."
        case e.RouteReturned():
            why = "did not answer in time" if event.reason == "timeout" else "did not fill them"
            return f"{event.qty} came back: the other exchange {why}, so our copy of its quote is dropped."
        case e.Held():
            who = "at PAR, for an operator" if event.desk == "par" else "in the booth, for its own firm"
            return f"{event.qty} held {who}: another exchange had a better price."
        case e.Cancelled():
            return (
                f"{event.qty} cancelled because {_CANCELS.get(event.reason, event.reason.replace('_', ' '))}."
            )
        case e.CancelPending():
            return f"A cancel came while {event.qty} were routed or lent. It takes them if they come back."
        case e.Lent():
            return (
                f"{event.qty} {event.series} left the book to answer flash {event.auction} at {event.price}."
            )
        case e.Returned():
            return f"{event.qty} that flash {event.auction} did not need went back to their old place."
        case e.QuoteAdjusted():
            return f"Its {'bid' if event.side == 'buy' else 'offer'} in {event.series}: {event.text}."
        case e.SizeQuoteResult():
            best = (
                f"The best response was {event.qty} at {event.price}"
                if event.price
                else "Nobody responded against it"
            )
            return f"{best}. The floor broker had {_seconds(event)} to choose a price."
        case e.Accepted():
            return _ANSWERS.get(event.command, f"A {event.command.replace('_', ' ')} command was accepted.")
    return f"It was sent {event.__struct_config__.tag}."
