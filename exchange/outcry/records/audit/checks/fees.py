"""Rules 16.2 and 16.3: each fill's liquidity and fee. The rates are copied from the rules on purpose."""

from typing import Final

from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Liquidity, Origin
from outcry.records.audit.state.market import Market, Trade

# In cents. A pair is for a class with penny ticks, and for one with standard ticks.
_FOR_100_SHARES: Final = {"added": -20, "removed": 30, "auction": 10}
_PRIORITY: Final = {"customer": (0, 0), "market_maker": (23, 23), "firm": (43, 70), "others": (47, 75)}
_FIRM_IN_AN_AUCTION: Final = 7
_MAKING: Final = {"customer": (-42, -80), "market_maker": (-41, -73), "others": (-36, -65)}
_TAKING: Final = {"customer": (43, 85), "market_maker": (50, 90), "others": (50, 93)}


def _rate(settings: ClassSettings, payer: str, liquidity: Liquidity) -> int:
    """`payer` is an origin, or `stock`."""
    fees = settings.fees
    if payer == "professional" and not (isinstance(fees, dict) and payer in fees):  # rule 17.6
        payer = "broker_dealer"
    if isinstance(fees, dict):
        return cents(fees.get(payer, {}).get(liquidity, 0))
    if fees == "none":
        return 0
    if payer == "stock":
        return _FOR_100_SHARES.get(liquidity, 0)
    if liquidity == "auction" and (fees == "maker_taker" or payer == "firm"):
        return 0 if fees == "maker_taker" else _FIRM_IN_AN_AUCTION
    rates = _PRIORITY if fees == "customer_priority" else _MAKING if liquidity == "added" else _TAKING
    penny, standard = rates.get(payer, rates["others"])
    return standard if settings.ticks == "standard" else penny


def check_trade(market: Market, trade: Trade) -> None:
    has_taker = trade.auction is None and any(part.is_taker for part in trade.parts)
    for part in {id(part.fill): part for part in trade.parts}.values():  # a lender's fill may be several
        liquidity: Liquidity = "auction" if not has_taker else "removed" if part.is_taker else "added"
        check_fill(market, part.interest.member, part.interest.origin, part.fill, liquidity)


def check_fill(market: Market, member: str, origin: Origin, fill: e.Fill, liquidity: Liquidity) -> None:
    log, settings = market.log, market.class_of(fill).settings
    if fill.liquidity is None and fill.fee is None and settings.fees == "none" and not market.is_settling:
        return  # as release 0.1.0 stored it
    log.examined["fees"] += 1
    if is_stock(fill.series):
        whole, fraction = divmod(_rate(settings, "stock", liquidity) * fill.qty, 100)
        due = whole + (fraction > 0)
    else:
        due = _rate(settings, origin, liquidity) * fill.qty
    if fill.liquidity != liquidity:
        text = f"{member}'s fill in trade {fill.trade} has liquidity {fill.liquidity}, not {liquidity}"
        log.violation("fees", "16.2", text)
    if fill.fee != dollars(due):
        text = f"{member}'s fill in trade {fill.trade} has a fee of {fill.fee}, where {dollars(due)} is due"
        log.violation("fees", "16.3", text)
