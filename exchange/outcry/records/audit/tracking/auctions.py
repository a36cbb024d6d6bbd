"""Following flashes and auctions: their responses, the size lent to them, their prints and their ends."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.records.audit.checks import (
    alerts,
    all_or_none,
    coa,
    crosses,
    customer_priority,
    flash_meetings,
    flash_times,
    hedging,
    immediate_crosses,
    instructions,
    notices,
    price_band,
    price_priority,
    size_quotes,
    stock,
    trade_through,
)
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import ANY_PRICE, Interest, next_place
from outcry.records.audit.state.market import Auction, Market, OptionClass
from outcry.records.audit.tracking import quotes


def start_cross(
    market: Market, option_class: OptionClass, order: Interest, event: e.Accepted
) -> list[Interest]:
    """Start an AIM, SAM or SizeQuote, or take in an immediate cross, and return its contra orders."""
    command = market.entry.command
    is_priced = isinstance(command, c.Cross) and not command.auto_match
    mechanism = command.mechanism if isinstance(command, c.Cross) else "size_quote"
    contras = []
    for terms in event.contras or []:
        rank = -order.rank if is_priced else ANY_PRICE
        contra = Interest(
            "contra", order.member, terms.id, order.side.opposite, rank, terms.origin, terms.qty
        )
        contra.order_id, contra.auction = terms.order_id, event.auction
        contra.written_sign = -order.written_sign
        contras.append(contra)
    if market.is_corrected and order.side.legs:
        price_band.check_arrival(market, option_class, order)
    if mechanism == "qcc" or mechanism == "customer":
        if len(contras) != 1:
            raise ImpossibleEvent(f"{order} is a cross with {len(contras)} contra sides")
        market.cross = [order, *contras]
        immediate_crosses.check_entry(market, option_class, mechanism)
        return contras
    auction = Auction(event.auction or 0, mechanism, order, order.working, event.time, contras=contras)
    _register(option_class, auction)
    if mechanism == "sam":
        hedging.check_sam(market, option_class, auction)
    if mechanism == "aim" and not order.side.legs:
        trade_through.check_stop(market.log, option_class, auction)
        customer_priority.check_stop(market.log, auction)
    if market.is_corrected and mechanism != "size_quote":
        crosses.check_start(market, auction)
    return contras


def _register(option_class: OptionClass, auction: Auction) -> Auction:
    if option_class.auctions.setdefault(auction.number, auction) is not auction:
        raise ImpossibleEvent(f"{auction} has the number of another that is running")
    auction.order.auction = auction.number
    return auction


def on_notice(market: Market, to: str, event: e.AuctionNotice) -> None:
    option_class = market.class_of(event)
    if event.mechanism in ("hal", "coa") and event.auction not in option_class.auctions:
        _report_stray_notice(market)
        market.notice = to, event
    else:
        notices.check_notice(market, option_class.auction(event.auction), to, event)


def _report_stray_notice(market: Market) -> None:
    if market.notice is not None:
        text = f"a notice went out for auction {market.notice[1].auction}, but no order was put in it"
        market.log.violation("notices", "4.1", text)
        market.notice = None


def on_flashed(market: Market, to: str, event: e.Flashed) -> None:
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    flash = _register(option_class, Auction(event.auction, "hal", order, event.qty, event.time, event.ends))
    stock.check_is_option(market.log, order, "flashed")
    instructions.check_treatment(market, order, "flashed")
    if event.qty != order.working:
        text = f"{flash} exposes {event.qty} of {order}, which has {order.working} left"
        market.log.violation("conservation", "3.3", text)
    if order.lent:
        market.log.violation("auctions", "4.6", f"{flash} exposes {order}, which is itself a response")
    option_class.flashes.setdefault(order.side, {})[flash] = None
    flash_times.check_start(market, option_class, flash)
    _claim_notice(market, flash, "4.1")


def on_auctioned(market: Market, to: str, event: e.Auctioned) -> None:
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    auction = _register(option_class, Auction(event.auction, "coa", order, event.qty, event.time, event.ends))
    auction.starting_rank = cents(event.price) * order.written_sign
    if event.qty != order.working:
        text = f"{auction} is for {event.qty} of {order}, which has {order.working} left"
        market.log.violation("conservation", "19.1", text)
    coa.check_start(market, option_class, auction)
    if market.notice is not None and (market.notice[1].price, market.notice[1].ends) != (
        event.price,
        event.ends,
    ):
        market.log.violation("notices", "19.1", f"the notice of {auction} gives the wrong price or end")
    _claim_notice(market, auction, "19.1")
    market.coas[auction], order.was_auctioned = None, True


def _claim_notice(market: Market, auction: Auction, rule: str) -> None:
    if market.notice is None:
        market.log.violation("notices", rule, f"no notice went out for {auction}")
    else:
        notices.check_notice(market, auction, *market.notice)
        market.notice = None


def respond(market: Market, option_class: OptionClass, response: Interest, command: c.Respond) -> None:
    auction = option_class.auction(command.auction)
    response.kind, response.auction, response.improves = "response", auction.number, command.improve
    response.place = next_place()
    if command.for_order is None:
        notices.check_responder(market, auction, response)
        auction.responses.append(response)
        auction.top_response = max(auction.top_response, response.rank)
    if auction.mechanism == "coa":
        coa.check_response(market.log, auction, response)
    elif market.is_corrected and auction.mechanism == "size_quote":
        size_quotes.check_response(market, auction, response)
    elif market.is_corrected and auction.mechanism != "hal":
        customer_priority.check_response_price(market, auction, response)


def is_moved_up(market: Market, option_class: OptionClass, response: Interest, sent: int) -> bool:
    """Rule 7.2: whether it was sent at a customer's bid, and taken at the next increment.

    The customer behind a package's bid may be in any of its legs.
    """
    command, bids = market.entry.command, response.side.opposite
    if not (market.is_corrected and isinstance(command, c.Respond)):
        return False
    legs = [bids, *(leg for leg, _ in option_class.legs(bids))]
    return (
        option_class.auction(command.auction).mechanism in ("aim", "sam")
        and -sent == option_class.best(bids)
        and any(leg.customers_at(leg.best) for leg in legs)
        and -response.rank == option_class.next_increment(-sent)
    )


def on_lent(market: Market, to: str, event: e.Lent) -> None:
    """Rule 4.6: part of a maker's arriving quote or order, or of a booked order, becomes a response."""
    flash = market.class_of(event).auction(event.auction)
    side = flash.order.side.opposite
    lender = quotes.arriving(market, to, side) if event.order_id is None else market.order(to, event.order_id)
    is_arriving = lender.kind == "quote" or (market.is_corrected and lender is market.arrived)
    if not 0 < event.qty <= (lender.working if is_arriving else lender.booked) or lender.side is not side:
        raise ImpossibleEvent(f"{lender} lent {event.qty} to {flash}, which it did not have on that side")
    if is_arriving:
        if lender.kind == "order":
            flash_meetings.check_loan(market, flash, lender, event.qty)
        lender.working -= event.qty
    else:
        side.set_booked(lender, lender.booked - event.qty)
    lender.lent += event.qty
    response = Interest("response", to, lender.id, side, cents(event.price) * side.sign, lender.origin)
    response.working, response.lender = event.qty, lender
    response.came_on_arrival = is_arriving and lender.kind == "order"
    command = market.entry.command
    offered = lender.rank
    if isinstance(command, c.Respond) and not is_arriving:
        offered = cents(command.price) * side.sign
    if response.rank != offered:
        market.log.violation("conservation", "4.6", f"{lender} was lent at {event.price}, not as offered")
    notices.check_responder(market, flash, response)
    flash.responses.append(response)


def take_back(market: Market, lender: Interest, qty: int) -> Interest:
    """Close a loan to a flash that has just ended, and return the response that it was."""
    loans = [each for each in market.ended[-1].responses if each.lender is lender] if market.ended else []
    if not 0 < qty <= sum([loan.working for loan in loans]):
        raise ImpossibleEvent(f"{qty} of {lender} came back from a flash, which had not that many of them")
    lender.lent -= qty
    first = next(loan for loan in loans if loan.working)
    for loan in loans:
        part = min(qty, loan.working)
        loan.working -= part
        qty -= part
    return first


def on_returned(market: Market, to: str, event: e.Returned) -> None:
    if event.order_id is None:
        option_class = market.class_of(event)
        lender = quotes.standing(option_class, to, option_class.book_side(event.series, event.side))
        _claim_loans(market, lender)
    else:
        lender = market.order(to, event.order_id)
    loan = take_back(market, lender, event.qty)
    if loan.came_on_arrival and lender.rank + max(lender.side.opposite.best, lender.away_limit) >= 0:
        lender.working += event.qty  # it goes to rule 5.1
        market.returned = None
        return
    if lender.kind == "order" and not lender.has_rested:
        lender.has_rested, lender.is_turner = True, lender.rank > lender.side.best
    lender.side.set_booked(lender, lender.booked + event.qty)
    market.returned, market.returning = lender, event.qty


def _claim_loans(market: Market, quote: Interest) -> None:
    """Quotes may share an id, so a fill does not say which of a maker's loans it used. They are pooled."""
    for loan in market.ended[-1].responses if market.ended else []:
        lender = loan.lender
        if (
            lender is not None
            and lender.kind == "quote"
            and (loan.member, loan.id) == (quote.member, quote.id)
        ):
            lender.lent -= loan.working
            quote.lent += loan.working
            loan.lender = quote


def on_printed(market: Market, to: str, event: record.Printed) -> None:
    """Rule 4.4: the last sale just before it commits part of the order, and its fills come at the end."""
    option_class, sale = market.class_of(event), market.sale
    flash = option_class.auction(event.auction)
    order, facing = flash.order, flash.order.side.opposite
    if sale is None or sale.trade != event.trade:
        market.log.violation("last_sales", "4.4", f"{flash} printed trade {event.trade} with no last sale")
        return
    market.sale = None
    rank, latest = cents(sale.price) * facing.sign, flash.responses[-1] if flash.responses else None
    if latest is None or latest.rank != rank or sale.qty != min(latest.working, order.working):
        text = f"{flash} printed {sale.qty} at {sale.price}, which is not what its latest response commits"
        market.log.violation("last_sales", "4.4", text)
    qty = min(sale.qty, order.working)
    order.working -= qty
    order.printed += qty
    flash.prints[sale.trade] = rank
    flash_times.check_print(market, flash)
    what = f"the print of {sale.qty} at {sale.price} in {flash}"
    trade_through.check_flash_price(market.log, what, order.side, rank)
    price_priority.check_flash_price(market.log, what, order.side, rank)


def on_size_quote_result(market: Market, to: str, event: e.SizeQuoteResult) -> None:
    request = market.class_of(event).auction(event.auction)
    notices.check_result(market.log, request, to)
    if market.is_corrected:
        size_quotes.list_unanswered(market, request)


def on_auction_ended(market: Market, to: str, event: e.AuctionEnded) -> None:
    option_class, log = market.class_of(event), market.log
    auction = option_class.auctions.pop(option_class.auction(event.auction).number)
    market.ended.append(auction)
    for each in [auction.order, *auction.contras, *auction.responses]:
        each.auction = None
        if each.order_id is not None:
            market.changed.append(each)
    notices.check_end(log, auction, to)
    if auction.mechanism == "hal":
        flashes = option_class.flashes[auction.order.side]
        del flashes[auction]
        if not flashes:
            del option_class.flashes[auction.order.side]
        flash_times.check_end(market, auction, event.reason)
        _drop_unfilled_prints(market, option_class, auction)
    elif auction.mechanism == "coa":
        coa.check_end(market, auction, event.reason)
    else:
        all_or_none.check_cross(log, auction)
        market.crosses.pop(auction, None)
        if market.is_corrected:
            crosses.check_end(market, auction, event.reason)
    alerts.note_end(market, option_class, auction, event.reason)


def _drop_unfilled_prints(market: Market, option_class: OptionClass, flash: Auction) -> None:
    """Every print should have had its fills by now, unless the engine failed and gave the flash up."""
    command = market.entry.command
    for trade in flash.prints:
        option_class.sales.pop(trade, None)
        text = f"{flash} ended with no fills for its last sale, trade {trade}"
        if isinstance(command, record.Restart) and command.abandon:
            market.log.alert("engine_fault", "4.5", f"{text}: it was given up after a fault in the engine")
        else:
            market.log.violation("last_sales", "4.5", text)
    flash.order.working += flash.order.printed
    flash.order.printed = 0


def close_command(market: Market) -> None:
    """An order's loan ends with its flash. A quote's may lapse, since the quote may have been sent again."""
    _report_stray_notice(market)
    for auction in market.ended:
        for loan in auction.responses:
            if loan.lender is not None and loan.working:
                loan.lender.lent -= loan.working
                if loan.lender.kind == "order":
                    text = f"{loan.working} of {loan.lender} were lent to {auction}, and never came back"
                    market.log.violation("conservation", "4.6", text)
                    market.changed.append(loan.lender)
    market.ended.clear()
