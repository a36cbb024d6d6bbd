"""Putting each trade together from its fills, matching it with its last sale, and having it judged."""

from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents, dollars
from outcry.records.audit.checks import (
    accounting,
    all_or_none,
    coa,
    customer_priority,
    exposure,
    fees,
    flash_meetings,
    immediate_crosses,
    instructions,
    price_priority,
    reserve,
    stock,
    trade_through,
)
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Auction, Execution, Market, OptionClass, Part, Trade
from outcry.records.audit.tracking import linkage, quotes, stops
from outcry.records.citations import Fact, cited


def on_allocation(market: Market, to: str, event: record.Allocation) -> None:
    if market.is_corrected:
        turners = (share for step in event.steps if step.method == "turner" for share in step.shares)
        market.turner = next(turners, None)


def on_last_sale(market: Market, to: str, event: e.LastSale) -> None:
    option_class = market.class_of(event)
    market.log.examined["last_sales"] += 1
    report_stray_sale(market)
    accounting.take_number(market, option_class, event.trade)
    market.sale = option_class.sales[event.trade] = event
    if option_class.stops:
        stops.note_sale(option_class, event)


def report_stray_sale(market: Market) -> None:
    sale, market.sale = market.sale, None
    if sale is not None:
        market.class_of(sale).sales.pop(sale.trade, None)
        text = f"the last sale of {sale.qty} {sale.series} at {sale.price}, trade {sale.trade}, has no fills"
        market.log.violation("last_sales", None, text)


def settle(market: Market, fills: list[tuple[str, e.Fill]]) -> None:
    """`fills` are all those of one trade number, each with its member."""
    log, first = market.log, fills[0][1]
    option_class = market.class_of(first)
    if first.via == "linkage":
        for member, fill in fills:
            linkage.settle(market, option_class, member, fill)
        return
    qty = _match_sale(market, option_class, [fill for _, fill in fills])
    auction = None if first.auction is None else option_class.auction(first.auction)
    is_allocation = auction is not None and auction.prints.pop(first.trade, None) is not None
    parts: list[Part] = []
    for member, fill in fills:
        if auction is not None and is_allocation:
            parts += _take_allocated(market, auction, member, fill)
        else:
            parts.append(_take(market, option_class, auction, member, fill, is_first=not parts))
    trade = Trade(
        option_class,
        option_class.book_side(first.series, "buy"),
        cents(first.price),
        qty,
        first.via,
        auction,
        parts,
    )
    price_priority.check_limits(market, trade)
    fees.check_trade(market, trade)
    instructions.check_trade(log, trade)
    reserve.check_trade(log, trade)
    if market.turner is not None:
        customer_priority.check_turner(market, trade, market.turner)
        market.turner = None
    if trade.bids.is_stock:
        option_class.stock_sale = first.price
        stock.check_trade(log, trade)
        # Quotes that an opening leaves crossed take in turn, so younger ones may still be better.
        if parts[0].interest.side.legs or not (parts[0].is_taker and parts[0].rested):
            price_priority.check_trade(market, trade)
    elif auction is not None and is_allocation:  # its price was judged when it printed
        customer_priority.check_flash_allocation(log, trade, auction)
    elif trade.via in immediate_crosses.IMMEDIATE:
        immediate_crosses.check_trade(market, trade)
        price_priority.check_trade(market, trade)
    else:
        _judge(market, trade)
    if market.executions:
        _finish_packages(market, trade)


def _judge(market: Market, trade: Trade) -> None:
    trade_through.check_trade(market, trade)
    price_priority.check_trade(market, trade)
    if trade.via == "hal" and market.is_corrected:
        flash_meetings.check_meeting(market, trade)
    exposure.check_trade(market, trade)


def _match_sale(market: Market, option_class: OptionClass, fills: list[e.Fill]) -> int:
    """Both sides must have traded the same, and the public must have been told just that."""
    log, first = market.log, fills[0]
    bought = sum([fill.qty for fill in fills if fill.side == "buy"])
    sold = sum([fill.qty for fill in fills]) - bought
    if bought != sold:
        text = f"trade {first.trade} in {first.series} has {bought} bought and {sold} sold"
        log.violation("conservation", "2.3", text)
    sale = option_class.sales.pop(first.trade, None)
    if sale is market.sale:
        market.sale = None
    if sale is None:
        log.violation(
            "last_sales", None, f"trade {first.trade} in {first.series} has fills, but no last sale"
        )
        option_class.last_trade = max(option_class.last_trade, first.trade)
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
    market: Market,
    option_class: OptionClass,
    auction: Auction | None,
    member: str,
    fill: e.Fill,
    is_first: bool,
) -> Part:
    """Take a fill's contracts from where its party has them."""
    side, is_arriving = option_class.book_side(fill.series, fill.side), _is_arriving(market, fill, is_first)
    if fill.order_id is not None:
        party = market.order(member, fill.order_id)
    else:
        market.log.examined["conservation"] += 1
        party = (
            quotes.arriving(market, member, side)
            if is_arriving
            else quotes.standing(option_class, member, side)
        )
    is_in_auction = auction is not None and party.auction == auction.number
    if auction is not None:
        is_taker = party is auction.order
    elif fill.via in immediate_crosses.IMMEDIATE:
        is_taker = False
    elif side.is_stock and fill.via != "complex":  # rule 15.3: after an opening, crossed quotes take
        is_taker = is_arriving or (is_first and fill.via == "book" and option_class.opened_at == fill.time)
    else:
        is_returning = is_first and fill.via == "book" and party is market.returned and market.returning > 0
        market.returning -= fill.qty if is_returning else 0
        is_taker = is_arriving or is_returning or (is_first and fill.via == "complex")
    hidden = 0
    if party.side.legs:
        execution = market.executions.get(party)
        qty = all_or_none.packages_in(party, fill)
        rested = party.booked > 0 if execution is None else execution.rested
        if execution is None:
            execution = market.executions[party] = Execution(qty, rested)
            _deduct(party, qty, rested)
        all_or_none.check_leg(market.log, party, execution, fill)
        execution.prices[fill.series] = cents(fill.price)
    elif party.side is side:
        rested = not is_arriving and not is_in_auction
        hidden = _deduct(party, fill.qty, rested)
    else:
        raise ImpossibleEvent(f"{party} was filled on another side or in another series than its own")
    accounting.check_totals(market, party, fill)
    return Part(party, fill, is_taker, rested, is_arriving, hidden)


def _is_arriving(market: Market, fill: e.Fill, is_first: bool) -> bool:
    """Whether the contracts are on their way in, and so neither booked nor a response.

    On the book, the first fill of a trade is the taker's. That is arriving, unless it is size that a flash
    has put back (rule 4.6). Quotes that lock have no taker (rule 1.5).
    """
    if fill.via != "book":  # a flash's allocation does not come here, so `hal` is rule 4.8's meeting
        return fill.via in ("hal", *immediate_crosses.IMMEDIATE) or cited(fill) is Fact.MET_AT_THE_MIDPOINT
    if not is_first:
        return False
    if fill.order_id is None:
        return market.message is not None and market.message.arriving is not None
    returned = market.returned
    return returned is None or returned.order_id != fill.order_id or returned.working > 0


def _deduct(party: Interest, qty: int, rested: bool) -> int:
    """Returns how many of them were hidden."""
    available = party.booked if rested else party.working
    if not 0 < qty <= available:
        raise ImpossibleEvent(
            f"{party} was filled for {qty}, with {available} {'booked' if rested else 'to work'}"
        )
    party.filled += qty
    if rested:
        return party.side.fill(party, qty)
    party.working -= qty
    return 0


def _take_allocated(market: Market, flash: Auction, member: str, fill: e.Fill) -> list[Part]:
    """Rule 4.5: the order's printed part goes to responses. A lender's fill may span several of its own."""
    party = None if fill.order_id is None else market.order(member, fill.order_id)
    if party is flash.order:
        if not 0 < fill.qty <= party.printed:
            raise ImpossibleEvent(f"{party} was filled for {fill.qty}, with {party.printed} printed")
        party.printed -= fill.qty
        party.filled += fill.qty
        accounting.check_totals(market, party, fill)
        return [Part(party, fill, is_taker=True)]
    own = [
        each for each in flash.responses
        if (each.member, each.id, (each.lender or each).order_id) == (member, fill.id, fill.order_id)
    ]  # fmt: skip
    if not 0 < fill.qty <= sum([each.working for each in own]):
        raise ImpossibleEvent(
            f"{member} was allocated {fill.qty} in {flash}, which is not what it responded with"
        )
    parts, left = [], fill.qty
    for response in sorted(own, key=lambda each: -each.rank):
        if qty := min(left, response.working):
            left -= qty
            _deduct(response, qty, False)
            if response.lender is not None:
                response.lender.lent -= qty
                response.lender.filled += qty
            parts.append(Part(response, fill, is_taker=False))
    if party is not None:
        accounting.check_totals(market, party, fill)
    return parts


def _finish_packages(market: Market, trade: Trade) -> None:
    """Rule 10.3: once a package's last leg is in, its prices must add up to its net."""
    packages = [part for part in trade.parts if part.interest.side.legs]
    for party, fill, is_taker, *_ in packages:
        execution, legs = market.executions.get(party), party.side.legs
        if execution is None or len(execution.prices) < len(legs):
            continue
        del market.executions[party]
        market.log.examined["all_or_none"] += 1
        weight = trade.option_class.weight
        cost = sum([weight(party.side, series, n) * execution.prices[series] for series, n in legs.items()])
        if fill.net is None or cents(fill.net) * party.written_sign != cost:
            text = f"the legs of {party} come to {dollars(cost * party.written_sign)}, not its net {fill.net}"
            market.log.violation("conservation", "10.3", text)
        price_priority.check_net(market.log, party, cost)
        if is_taker and trade.auction is None and not execution.rested:
            coa.check_not_skipped(market, trade.option_class, party, "traded")
        if is_taker and len(packages) > 1:
            price_priority.check_package_trade(market.log, trade, party, execution, cost)
            if trade.auction is not None and trade.via == "coa":
                coa.check_allocation(market.log, trade, trade.auction, execution, cost)
        elif market.cross[:1] == [party]:
            customer_priority.check_legs(market.log, trade.option_class, party, execution)
