"""Rule 14.2: keeping a member from trading with itself."""

from outcry.engine.book.crowd import Crowd, crowd_at
from outcry.engine.book.level import oldest_first
from outcry.engine.state.interest import Interest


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
    if incoming.account.member.prevents_self_trade:
        reached = incoming.book_side.opposite.within(incoming.rank)
        prevent_self_trade(incoming, [crowd_at(level) for level in reached])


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
