"""All that is kept for one member, and the scorecard that it makes."""

import shlex

from outcry.protocol.prices import cents
from outcry.records.report.figures import AccountSummary
from outcry.records.report.sums import ratio
from outcry.records.scorecard.conduct import Conduct
from outcry.records.scorecard.figures import BadTrade, Scorecard
from outcry.records.scorecard.history import History
from outcry.records.scorecard.markouts import Loser, MarkoutSums, summarised
from outcry.records.scorecard.presence import Presence
from outcry.records.scorecard.profit import Profit
from outcry.records.scorecard.values import Valuer
from outcry.records.scorecard.verdict import Evidence, verdict


class MemberSums:
    def __init__(self, member: str, valuer: Valuer) -> None:
        self.member = member
        self.profit = Profit(valuer)
        self.history = History()
        self.markouts = MarkoutSums(valuer)
        self.presence = Presence(member)
        self.conduct = Conduct()
        self.volume = 0  # contracts here, counted once if it is on both sides

    @property
    def due(self) -> float:
        return min(self.history.due, self.markouts.due)

    def catch_up(self, now: int) -> None:
        if self.history.due < now:
            self.history.catch_up(self.profit, now)
        if self.markouts.due < now:
            self.markouts.catch_up(now)

    def result(self, account: AccountSummary, is_maker: bool, volume: int, end: int, data: str) -> Scorecard:
        profit, history, markouts = self.profit.copy(), self.history.copy(), self.markouts.finished()
        if history.samples:
            history.take(profit, end)
        card = Scorecard(
            member=self.member,
            pnl=account.pnl,
            parts=profit.parts(),
            contracts=account.contracts,
            shares=account.shares,
            share_of_volume=ratio(self.volume, volume),
            time_at_nbbo=self.presence.result(),
            max_drawdown=history.max_drawdown / 100,
            markouts=summarised(markouts.groups),
            history=history.samples,
            auctions=self.conduct.auctions(),
            commands=self.conduct.commands,
            quote_sides=self.conduct.quote_sides,
            refusals=self.conduct.refusals(),
            worst_trades=[self._bad_trade(each, data) for each in markouts.worst],
        )
        card.verdict = verdict(Evidence(card, is_maker, markouts.groups, *history.price_risk()))
        return card

    def _bad_trade(self, loser: Loser, data: str) -> BadTrade:
        fill = loser.fill
        where = ["--series", fill.series] if fill.order_id is None else ["--class", fill.class_]
        names, options = [data, self.member, fill.id], [*where, "--at", str(fill.time)]
        looks_like_option = any(name.startswith("-") for name in names)
        words = [*options, "--", *names] if looks_like_option else [*names, *options]
        return BadTrade(
            fill.time, fill.id, fill.series, fill.side, fill.qty, cents(fill.price) / 100, fill.via,
            loser.counterparty, loser.at_trade / 100, loser.after_60s / 100,
            explain=" ".join(["outcry explain", *map(_for_shell, words)]),
        )  # fmt: skip


def _for_shell(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    return "$'" + "".join(f"\\x{byte:02x}" for byte in word.encode(errors="surrogateescape")) + "'"
