"""The `cross` command: it starts an AIM or a SAM."""

from outcry.engine.auctions.aim import Aim
from outcry.engine.auctions.base import draft_contra
from outcry.engine.auctions.crossing import Crossing
from outcry.engine.auctions.sam import Sam
from outcry.engine.auctions.size_quote import watch_for_retry
from outcry.engine.floor import Floor
from outcry.engine.packages.matching import watch_legs
from outcry.engine.seat import Member
from outcry.engine.terms import check_newcomer, draft, find_half, origin_for
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal


def cross(floor: Floor, member: Member, command: c.Cross) -> None:
    half = find_half(floor, command.series, command.legs, command.class_, command.side)
    book, pit = half.book, half.book.pit
    seat = floor.seat(member, pit.symbol)
    check_newcomer(seat, command.id)
    pit.require_open("a cross")
    price = pit.on_increment(command.price, book)
    order = draft(
        seat, command.id, half, command.side, command.qty, price, origin_for(member, command.origin)
    )
    contra = draft_contra(order, [], c.Contra(command.contra_id, command.qty, command.contra_origin))
    auction: Crossing = (
        Aim(order, contra, command.auto_match) if command.mechanism == "aim" else Sam(order, contra)
    )
    auction.check_entry(command)
    if not auction.market.can_price(order, contra.rank):
        text = (
            f"no leg prices within the legs' quotes, and clear of their customers, make a net {order.price}"
        )
        raise Refusal("no_leg_prices", text, "10.3")
    if book.auctions:  # last, and with no detail: the sender may not be entitled to know more
        raise Refusal("series_busy", "a cross cannot start here just now: try again in a moment", "7.1")
    auction.admit_with_contras("cross", [contra], command.legs)
    watch_for_retry(order)
    if book.legs:
        watch_legs(book)
    auction.start(auction.period(), order.price, command.legs)
