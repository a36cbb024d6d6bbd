"""Rule 14.2: keeping a member from trading with itself."""

from outcry.engine.book.level import oldest_first
from outcry.engine.state.interest import Interest


def own_among(taker: Interest, crowd: list[Interest]) -> list[Interest]:
    return [each for each in crowd if each.account is taker.account]


def prevent_self_trade(taker: Interest, crowd: list[Interest]) -> bool:
    """If the taker's member is in `crowd`, cancel one side or both as its setting says, and return True."""
    own = own_among(taker, crowd)
    if not own:
        return False
    mode = taker.account.member.self_trade
    if mode != "cancel_incoming":
        cancel_own(own)
    if mode != "cancel_resting":
        taker.cancel_working("self_trade", "14.2")
    return True


def prevent_self_cross(incoming: Interest) -> None:
    """For a class that is not open: what rests against its member's own interest would trade later."""
    if incoming.account.member.prevents_self_trade:
        prevent_self_trade(incoming, incoming.book_side.opposite.entries_within(incoming.rank))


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
