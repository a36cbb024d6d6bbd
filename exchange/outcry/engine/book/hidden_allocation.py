"""Rule 17.2: sharing the hidden size at one price, once all that is shown there has gone."""

from typing import cast

from outcry.engine.book.allocation import Allocation, Policy, Share, is_by_queue, share_by_queue
from outcry.engine.book.crowd import crowd_at
from outcry.engine.book.deep_allocation import DeepAllocation
from outcry.engine.book.level import E, HiddenPart, Level


def add_hidden(shares: list[Share[E]], level: Level[E], qty: int, policy: Policy) -> None:
    """Add up to `qty` to `shares`. The working is not kept, as it would tell others the hidden sizes."""
    if level.reserve is None or qty == 0:
        return
    by_party = {share.party: share for share in shares}
    for part in _share(level.reserve.queue, min(qty, level.hidden), policy):
        party = cast(E, part.party.owner)
        if party in by_party:
            by_party[party].qty += part.qty
        else:
            shares.append(Share(party, part.qty, "17.2"))


def _share(queue: Level[HiddenPart], qty: int, policy: Policy) -> list[Share[HiddenPart]]:
    if is_by_queue(queue, qty, policy):
        return share_by_queue(queue, qty, policy)
    crowd = crowd_at(queue)
    allocation = (
        DeepAllocation(crowd, qty, policy) if crowd.is_deep() else Allocation(queue.entries(), qty, policy)
    )
    allocation.run()
    return list(allocation.shares.values())
