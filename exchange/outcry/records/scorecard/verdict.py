"""Two or three sentences on where the money went: the result, and then its main causes with their cures.

Each function in `_FAULTS` and `_COSTS` looks for one cause, and weighs it in dollars.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Final, NamedTuple

from msgspec.structs import asdict

from outcry.records.scorecard.figures import QUOTE_SIDE, Scorecard
from outcry.records.scorecard.markouts import Gains, Group
from outcry.records.scorecard.wording import COUNTERPARTIES, PARTS, VIAS, counted, usd

_AT_TRADE, _AFTER_1S, _AFTER_60S = 0, 1, 3  # places in `Gains.cents`
_WORTH_SAYING: Final = 0.05  # of the largest part of the profit
_HEDGED: Final = 0.6  # the most of its options' price risk that a hedged member has left
_MANY_REFUSALS: Final = 0.25
_FEW: Final = 0.2  # of the auctions offered
_COSTLY_PARTS: Final = {
    "volatility": "Changes in implied volatility cost it {}, which no hedge in the stock prevents: "
    "lean its prices against its vega.",
    "time_decay": "The options that it held lost {} as time passed: sell about as many as it buys.",
    "hedging_cost": "It paid {} of spread in the stock: trade it less often, and let a small delta stand.",
    "fees": "Fees took {}: trade only for more edge than the fee, and rest where that earns a rebate.",
}


class Evidence(NamedTuple):
    card: Scorecard
    is_maker: bool
    groups: Mapping[Group, Gains]
    unhedged_risk: float  # see `History.price_risk`
    price_risk: float

    def gains(self, place: int, *liquidity: str) -> Counter[str]:
        """In options, in cents, by counterparty."""
        sums: Counter[str] = Counter()
        for group, each in self.groups.items():
            if group.liquidity in liquidity and not group.is_stock:
                sums[group.counterparty] += each.cents[place]
        return sums


class _Cause(NamedTuple):
    dollars: float
    sentence: str


def verdict(evidence: Evidence) -> list[str]:
    card = evidence.card
    refused = _refused(card)
    if not evidence.groups:
        return [f"{card.member} never traded.", refused or _why_no_trade(card)]
    least = _WORTH_SAYING * max(map(abs, asdict(card.parts).values()))
    faults, costs = (
        sorted((cause for find in each if (cause := find(evidence)) and cause.dollars > least), reverse=True)
        for each in (_FAULTS, _COSTS)
    )
    # Good traders pay costs too, so one goes before a fault only if it is twice as large and explains a loss.
    heavy = [_Cause(each.dollars / 2, each.sentence) for each in costs if 2 * each.dollars > -card.pnl > 0]
    causes = sorted(faults + heavy, reverse=True)
    missed = _unanswered_auctions(evidence)
    if missed and (len(causes) < 2 or missed.dollars > causes[1].dollars):
        causes.insert(1, missed)  # money that it never had comes after the worst that it lost
    sentences = dict.fromkeys(filter(None, [refused, *(each.sentence for each in causes + costs)]))
    return [_result(card), *(list(sentences)[:2] or ["No one cost or risk stands out."])]


def _result(card: Scorecard) -> str:
    outcome = f"{'made' if card.pnl > 0 else 'lost'} {usd(abs(card.pnl))}" if card.pnl else "broke even"
    parts = sorted(asdict(card.parts).items(), key=lambda part: -abs(part[1]))
    largest = [
        f"{PARTS[name].lower()} {'brought' if amount > 0 else 'took'} {usd(abs(amount))}"
        for name, amount in parts[:2]
        if amount
    ]
    return f"{card.member} {outcome}{': ' if largest else ''}{', and '.join(largest)}."


def _why_no_trade(card: Scorecard) -> str:
    if card.commands == 0:
        return (
            "No order or quote of its own reached the exchange: check that it starts, and that it sends some."
        )
    if card.time_at_nbbo is None:
        return "Nothing that it sent met a price or stayed in a book: price its orders nearer to the market."
    if card.time_at_nbbo < 0.5:
        return (
            f"Its prices were the best only {card.time_at_nbbo:.0%} of the time, so others got the orders: "
            "quote nearer to the national best bid and offer."
        )
    return "Its prices were often the best, but no order came to them: run for longer, or in busier series."


def _refused(card: Scorecard) -> str | None:
    """A cancel that comes too late is no fault."""
    commands = [each for each in card.refusals if each.command not in ("cancel", QUOTE_SIDE)]
    sides = [each for each in card.refusals if each.command == QUOTE_SIDE]
    for refusals, sent, noun in (
        (commands, card.commands, "command"),
        (sides, card.quote_sides, "quote side"),
    ):
        if (count := sum(each.count for each in refusals)) > _MANY_REFUSALS * sent:
            return (
                f"The exchange refused {count:,} of its {counted(sent, noun)}, most often as "
                f'{refusals[0].reason} ("{refusals[0].text}"): mend that first.'
            )
    return None


def _stale_quotes(evidence: Evidence) -> _Cause:
    """Resting prices that were already wrong when they were taken, or within the second."""
    gains = evidence.gains(_AFTER_1S, "added")
    losses = sorted((gain, kind) for kind, gain in gains.items() if gain < 0)
    lost = -sum(gain for gain, _ in losses) / 100
    takers = " and ".join(COUNTERPARTIES[kind] for _, kind in losses[:2])
    is_root = 2 * lost > -evidence.card.parts.edge > 0  # then its risks, however large, came from these fills
    return _Cause(
        math.inf if is_root else lost,
        f"Its {'quotes' if evidence.is_maker else 'resting orders'} were stale, and lost {usd(lost)} within "
        f"a second of being taken, mostly by {takers}: follow the stock, and reprice as soon as it moves.",
    )


def _informed_flow(evidence: Evidence) -> _Cause:
    soon, later = (evidence.gains(place, "added")["informed"] / 100 for place in (_AFTER_1S, _AFTER_60S))
    return _Cause(
        min(soon, 0) - later,  # what was lost sooner was stale
        f"Informed traders, who knew where prices were going, gained {usd(-later)} from it within a minute: "
        "quote wider or smaller, and move away after a large order takes a price.",
    )


def _paying_the_spread(evidence: Evidence) -> _Cause:
    taking = ("removed", "routed") if evidence.is_maker else ("removed", "routed", "auction")
    paid = -evidence.gains(_AT_TRADE, *taking).total() / 100
    foreseen = evidence.gains(_AFTER_60S, *taking).total() > 0 and evidence.card.pnl > 0
    if evidence.is_maker:
        how, cure = "with orders, or quotes that crossed the market", "check its values against the market's"
    else:
        how, cure = (
            "by taking others' prices",
            "trade less often, rest limit orders, or seek better prices in AIM",
        )
    return _Cause(0 if foreseen else paid, f"It paid {usd(paid)} of spread {how}: {cure}.")


def _overbidding(evidence: Evidence) -> _Cause:
    lost = -evidence.gains(_AT_TRADE, "auction").total() / 100 if evidence.is_maker else 0
    return _Cause(
        lost, f"It won auctions at prices {usd(lost)} worse than fair: ask for more edge in a response."
    )


def _price_risk(evidence: Evidence) -> _Cause | None:
    card = evidence.card
    moves, left = card.parts.price_moves, evidence.price_risk
    if left <= _HEDGED * evidence.unhedged_risk:
        return None
    deltas = [(abs(each.delta), name) for sample in card.history for name, each in sample.greeks.items()]
    delta, class_ = max(deltas, default=(0, ""))
    held = f", with a delta of up to {delta:,.0f} shares of {class_}" if delta >= 1 else ""
    if moves < -left / 3:
        outcome = f"that cost it {usd(-moves)}"
    elif moves > left / 3:
        outcome = f"the {usd(moves)} that this brought is luck unless it can foresee prices"
    else:
        outcome = f"only luck kept that to {usd(moves)}, when {usd(left)} either way was as likely"
    cure = "trade the stock against its delta after each fill" if card.contracts else "hold fewer shares"
    return _Cause(max(abs(moves), left), f"It left price risk unhedged{held}, and {outcome}: {cure}.")


def _costly_part(part: str, evidence: Evidence) -> _Cause:
    lost = -getattr(evidence.card.parts, part)
    return _Cause(lost, _COSTLY_PARTS[part].format(usd(lost)))


def _unanswered_auctions(evidence: Evidence) -> _Cause | None:
    """Mechanism by mechanism, since a bot may answer flashes and know nothing of AIM."""
    auctions = evidence.card.auctions
    ignored = {via: each for via, each in auctions.items() if each.answered <= _FEW * each.offered}
    offered, missed = sum(x.offered for x in auctions.values()), sum(x.missed_edge for x in ignored.values())
    unanswered = sum(each.offered - each.answered for each in ignored.values())
    if not evidence.is_maker or unanswered <= _FEW * offered or missed <= 0:
        return None
    richest = VIAS[max(ignored, key=lambda via: ignored[via].missed_edge)]
    return _Cause(
        missed,
        f"It left {counted(unanswered, 'auction')} unanswered, in which others earned {usd(missed)} of edge, "
        f"above all in {richest} auctions: subscribe to auctions, and respond to those that pay.",
    )


_Finder = Callable[[Evidence], _Cause | None]
_FAULTS: Final[list[_Finder]] = [_stale_quotes, _paying_the_spread, _overbidding, _price_risk]
_COSTS: Final[list[_Finder]] = [_informed_flow, *(partial(_costly_part, part) for part in _COSTLY_PARTS)]
