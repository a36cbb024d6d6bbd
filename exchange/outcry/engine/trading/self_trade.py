"""Rule 14.2: keeping a member from trading with itself."""

from typing import Final

from outcry.engine.book.crowd import Crowd
from outcry.engine.book.index import Search
from outcry.engine.book.level import oldest_first
from outcry.engine.state.interest import Interest

_ANY_ENTRY: Final = Search("any", None, 0)


def meets_itself(taker: Interest, crowds: list[Crowd[Interest]]) -> bool:
    """Whether its member is among them, and has asked not to trade with itself."""
    return taker.account.member.prevents_self_trade and any(each.has_member(taker.member) for each in crowds)


def own_among(taker: Interest, crowds: list[Crowd[Interest]]) -> list[Interest]:
    return [entry for crowd in crowds for entry in crowd.of_member(taker.member)]


def prevent_self_trade(taker: Interest, crowds: list[Crowd[Interest]]) -> bool:
    """If the taker meets its own member, cancel one side or both as its setting says, and return True."""
    if not meets_itself(taker, crowds):
        return False
    mode = taker.account.member.self_trade
    if mode != "cancel_incoming":
        cancel_own(own_among(taker, crowds))
    if mode != "cancel_resting":
        taker.cancel_working("self_trade", "14.2")
    return True


def prevent_self_cross(incoming: Interest) -> None:
    """For a class that is not open: what rests against its member's own interest would trade later."""
    own, mode = first_own(incoming, incoming.rank), incoming.account.member.self_trade
    if own is None:
        return
    while own is not None and mode != "cancel_incoming":
        cancel_own([own])
        own = first_own(incoming, incoming.rank)
    if mode != "cancel_resting":
        incoming.cancel_working("self_trade", "14.2")


def first_own(taker: Interest, limit: int) -> Interest | None:
    """The first booked interest within `limit` that its member has asked not to trade with."""
    if not taker.account.member.prevents_self_trade:
        return None
    return taker.book_side.opposite.first_of_member(taker.member, limit, _ANY_ENTRY, lambda _: True)


def separate_resting(one: Interest, other: Interest) -> None:
    """A member's resting package has lined up with its own interest. The younger counts as arriving."""
    resting, incoming = sorted([one, other], key=oldest_first)
    mode = one.account.member.self_trade
    if mode != "cancel_incoming":
        cancel_own([resting])
    if mode != "cancel_resting":
        cancel_own([incoming])


def cancel_own(own: list[Interest]) -> None:
    for each in own:
        each.withdraw("self_trade", "14.2")
