"""Putting each trade together from its fills, matching it with its last sale, and having it judged."""

from typing import Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars
from outcry.records.audit import all_or_none, exposure, priority, quotes, trade_through
from outcry.records.audit.book import Interest
from outcry.records.audit.findings import Impossible
from outcry.records.audit.market import Auction, Execution, Market, Part, Pit, Trade

# A fill's rule says whether its party came to the trade. The party must then have the contracts there.
_ARRIVING: Final = frozenset({"1.4", "3.1", "4.8", "5.1", "9.5"})
_RETURNING: Final = "4.6"


def on_last_sale(market: Market, to: str, event: e.LastSale) -> None:
    pit = market.pit(event)
    market.log.examined["last_sales"] += 1
    refuse_stray_sale(market)
    _take_number(market, pit, event.trade)
    market.sale = pit.sales[event.trade] = event


def refuse_stray_sale(market: Market) -> None:
    sale, market.sale = market.sale, None
    if sale is not None:
        market.pit(sale).sales.pop(sale.trade, None)
        text = f"the last sale of {sale.qty} {sale.series} at {sale.price}, trade {sale.trade}, has no fills"
        market.log.violation("last_sales", None, text)


def _take_number(market: Market, pit: Pit, number: int) -> None:
    if number != pit.last_trade + 1:
        text = f"trade {number} follows trade {pit.last_trade} in {pit.settings.symbol}"
        market.log.violation("last_sales", None, text)
    pit.last_trade = number


def settle(market: Market, fills: list[tuple[str, e.Fill]]) -> None:
    """`fills` are all those of one trade number, each with its member."""
    log, first = market.log, fills[0][1]
    pit = market.pit(first)
    if first.via == "linkage":
        for member, fill in fills:
            _settle_away(market, pit, member, fill)
        return
    qty = _match_sale(market, pit, [fill for _, fill in fills])
    auction = None if first.auction is None else pit.auction(first.auction)
    is_allocation = auction is not None and auction.prints.pop(first.trade, None) is not None
    parts: list[Part] = []
    for member, fill in fills:
        if auction is not None and is_allocation:
            parts += _take_allocated(market, auction, member, fill)
        else:
            parts.append(_take(market, pit, auction, member, fill, is_first=not parts))
    trade = Trade(pit, pit.half(first.series, "buy"), cents(first.price), qty, first.via, auction, parts)
    priority.check_limits(log, trade)
    if auction is not None and is_allocation:  # its price was judged when it printed
        priority.check_flash_allocation(log, trade, auction)
        return
    trade_through.check_trade(market, trade)
    priority.check_trade(log, trade)
    exposure.check_trade(market, trade)
    if market.executions:
        _finish_packages(market, trade)


def _match_sale(market: Market, pit: Pit, fills: list[e.Fill]) -> int:
    """Both sides must have traded the same, and the public must have been told just that."""
    log, first = market.log, fills[0]
    bought = sum([fill.qty for fill in fills if fill.side == "buy"])
    sold = sum([fill.qty for fill in fills]) - bought
    if bought != sold:
        text = f"trade {first.trade} in {first.series} has {bought} bought and {sold} sold"
        log.violation("conservation", "2.3", text)
    sale = pit.sales.pop(first.trade, None)
    if sale is market.sale:
        market.sale = None
    if sale is None:
        log.violation(
            "last_sales", None, f"trade {first.trade} in {first.series} has fills, but no last sale"
        )
        pit.last_trade = max(pit.last_trade, first.trade)
        return bought
    for fill in fills:
        if (fill.series, fill.price, fill.via, bought) != (sale.series, sale.price, sale.via, sale.qty):
            text = (
                f"trade {sale.trade} was published as {sale.qty} {sale.series} at {sale.price} ({sale.via}), "
                f"but filled as {bought} {fill.series} at {fill.price} ({fill.via})"
            )
            log.violation("last_sales", None, text)
            break
    return bought


def _take(
    market: Market, pit: Pit, auction: Auction | None, member: str, fill: e.Fill, is_first: bool
) -> Part:
    """Take a fill's contracts from where its party has them."""
    half, is_arriving = pit.half(fill.series, fill.side), fill.rule in _ARRIVING
    if fill.order_id is not None:
        party = market.order(member, fill.order_id)
    else:
        market.log.examined["conservation"] += 1
        party = quotes.arriving(market, member, half) if is_arriving else quotes.standing(pit, member, half)
    is_in_auction = auction is not None and party.auction == auction.number
    if auction is not None:
        is_taker = party is auction.order
    else:
        is_taker = is_arriving or fill.rule == _RETURNING or (fill.via == "complex" and is_first)
    if party.half.legs:
        execution = market.executions.get(party)
        qty = all_or_none.packages_in(party, fill)
        rested = party.booked > 0 if execution is None else execution.rested
        if execution is None:
            execution = market.executions[party] = Execution(qty, rested)
            _deduct(party, qty, rested)
        all_or_none.check_leg(market.log, party, execution, fill)
        execution.prices[fill.series] = cents(fill.price)
    elif party.half is half:
        rested = not is_arriving and not is_in_auction
        _deduct(party, fill.qty, rested)
    else:
        raise Impossible(f"{party} was filled on another side or in another series than its own")
    _check_totals(market, party, fill)
    return Part(party, fill, is_taker, rested)


def _deduct(party: Interest, qty: int, rested: bool) -> None:
    available = party.booked if rested else party.working
    if not 0 < qty <= available:
        raise Impossible(
            f"{party} was filled for {qty}, with {available} {'booked' if rested else 'to work'}"
        )
    if rested:
        party.half.show(party, available - qty)
    else:
        party.working -= qty
    party.filled += qty


def _check_totals(market: Market, party: Interest, fill: e.Fill) -> None:
    if party.kind != "quote" and (fill.filled, fill.leaves) != (party.filled, party.leaves):
        text = (
            f"a fill says that {party} has {fill.filled} filled and {fill.leaves} open, "
            f"but it has {party.filled} and {party.leaves}"
        )
        market.log.violation("conservation", None, text)


def _take_allocated(market: Market, flash: Auction, member: str, fill: e.Fill) -> list[Part]:
    """Rule 4.5: the order's printed part goes to responses. A lender's fill may span several of its own."""
    party = None if fill.order_id is None else market.order(member, fill.order_id)
    if party is flash.order:
        if not 0 < fill.qty <= party.printed:
            raise Impossible(f"{party} was filled for {fill.qty}, with {party.printed} printed")
        party.printed -= fill.qty
        party.filled += fill.qty
        _check_totals(market, party, fill)
        return [Part(party, fill, True, False)]
    own = [
        each for each in flash.responses
        if (each.member, each.id, (each.lender or each).order_id) == (member, fill.id, fill.order_id)
    ]  # fmt: skip
    if not 0 < fill.qty <= sum([each.working for each in own]):
        raise Impossible(f"{member} was allocated {fill.qty} in {flash}, which is not what it responded with")
    parts, left = [], fill.qty
    for response in sorted(own, key=lambda each: -each.rank):
        if qty := min(left, response.working):
            left -= qty
            _deduct(response, qty, False)
            if response.lender is not None:
                response.lender.lent -= qty
                response.lender.filled += qty
            parts.append(Part(response, fill, False, False))
    if party is not None:
        _check_totals(market, party, fill)
    return parts


def _settle_away(market: Market, pit: Pit, member: str, fill: e.Fill) -> None:
    """Rules 5.2 and 5.4: the order gets what the venue reported, and that is no last sale of ours."""
    order, report = market.order(member, fill.order_id or 0), market.entry.command
    _take_number(market, pit, fill.trade)
    if not isinstance(report, c.LinkageReport) or report.qty != fill.qty:
        raise Impossible(f"{order} was filled away for {fill.qty}, which no venue reported")
    route = pit.routes.get(report.linkage)
    if route is None or (route.order, route.venue) != (order, market.entry.sender) or fill.qty > route.qty:
        raise Impossible(f"{order} was filled away for {fill.qty}, which it had not routed there")
    if fill.qty < route.qty:
        pit.routes[report.linkage] = route._replace(qty=route.qty - fill.qty)
    else:
        del pit.routes[report.linkage]
    order.routed -= fill.qty
    order.filled += fill.qty
    _check_totals(market, order, fill)
    trade_through.check_away_fill(market.log, route, cents(fill.price))


def _finish_packages(market: Market, trade: Trade) -> None:
    """Rule 10.3: once a package's last leg is in, its prices must add up to its net."""
    packages = [part for part in trade.parts if part.interest.half.legs]
    for party, fill, is_taker, _ in packages:
        execution, legs = market.executions.get(party), party.half.legs
        if execution is None or len(execution.prices) < len(legs):
            continue
        del market.executions[party]
        market.log.examined["all_or_none"] += 1
        cost = sum([ratio * execution.prices[series] for series, ratio in legs.items()])
        if fill.net is None or cents(fill.net) * party.written_sign != cost:
            text = f"the legs of {party} come to {dollars(cost * party.written_sign)}, not its net {fill.net}"
            market.log.violation("conservation", "10.3", text)
        priority.check_net(market.log, party, cost)
        if is_taker and len(packages) > 1:
            priority.check_package_trade(market.log, trade, party, execution, cost)
