"""Section 18: the qualified contingent cross and the customer cross, which trade with no auction."""

from typing import Final

from outcry.protocol.symbols import is_stock
from outcry.records.audit.state.market import Market, OptionClass, Trade

IMMEDIATE: Final = ("qcc", "customer")
_LEAST_QCC: Final = 1000


def check_entry(market: Market, option_class: OptionClass, mechanism: str) -> None:
    log, (order, contra) = market.log, market.cross
    log.examined["immediate_crosses"] += 1
    own, faults = order.side, []
    ratio = min([abs(n) for series, n in own.legs.items() if not is_stock(series)], default=1)
    if mechanism == "qcc" and not option_class.settings.qcc:
        faults.append(("18.1", "the class has no QCC"))
    if mechanism == "qcc" and order.qty * ratio < _LEAST_QCC:
        faults.append(("18.1", f"it is for {order.qty * ratio} contracts, and a QCC needs {_LEAST_QCC:,}"))
    if mechanism == "customer" and not order.origin == contra.origin == "customer":
        faults.append(("18.2", f"its origins are {order.origin} and {contra.origin}"))
    for side, rank in ((own, order.rank), (own.opposite, -order.rank)):
        best = option_class.best(side) if side.legs else side.national
        if best > rank:
            faults.append(("18.3", f"its price is through the national {side.noun} of {side.price(best)}"))
        if side.customers_at(rank):
            faults.append(("18.3", f"a customer's {side.noun} is booked at its price"))
    if not option_class.is_open:
        faults.append(("18.4", f"the class is {option_class.phase}"))
    if any(each.order.side in (own, own.opposite) for each in option_class.auctions.values()):
        faults.append(("18.4", f"an auction is running in {own.name}"))
    for rule, why in faults:
        log.violation("immediate_crosses", rule, f"{order} was crossed at once, though {why}")


def check_trade(market: Market, trade: Trade) -> None:
    parties = [part.interest for part in trade.parts]
    is_as_sent = getattr(market.entry.command, "mechanism", None) == trade.via
    if parties != market.cross or not is_as_sent or any(each.leaves for each in parties):
        text = f"{trade} is marked {trade.via}, but is not the whole of such a cross's two sides"
        market.log.violation("immediate_crosses", "18.4", text)
