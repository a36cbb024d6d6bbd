"""Rule 16.1: the accounts sum to zero, and are those that the exchange itself keeps."""

from collections import Counter

from outcry.protocol.prices import dollars
from outcry.protocol.symbols import is_stock
from outcry.records.audit.snapshots import Amounts, Snapshot
from outcry.records.audit.state.market import Market


def check_sums(market: Market) -> None:
    log, sums = market.log, market.log.findings.sums
    for symbol, option_class in market.classes.items():
        used = [each for each in option_class.accounts.values() if each.cash or each.fees or each.positions]
        cash, fees = sum([each.cash for each in used]), sum([each.fees for each in used])
        net: Counter[str] = Counter()
        for account in used:
            net.update(account.positions)
            for series, qty in account.positions.items():
                (sums.shares if is_stock(series) else sums.contracts)[qty < 0] += abs(qty)
        log.examined["accounts"] += len(used)
        sums.accounts += len(used)
        sums.cash += cash
        sums.fees += fees
        if cash + fees:
            text = f"in {symbol}, cash of {dollars(cash)} and fees of {dollars(fees)} do not sum to zero"
            log.violation("accounts", "16.1", text)
        for series, qty in net.items():
            if qty:
                log.violation("accounts", "16.1", f"the positions in {series} sum to {qty}, not to zero")


def check_snapshot(market: Market, snapshot: Snapshot) -> None:
    """The audit has reached the batch after which it was taken."""
    log, theirs = market.log, snapshot.amounts
    ours: Amounts = {}
    for symbol, option_class in market.classes.items():
        for member, account in option_class.accounts.items():
            amounts = {"cash": account.cash, "fees": account.fees, **account.positions}
            ours |= {(member, symbol, what): amount for what, amount in amounts.items() if amount}
    log.findings.sums.snapshots.append(snapshot.batch)
    log.examined["accounts"] += len({key[:2] for key in ours | theirs})
    for key in sorted(ours | theirs):
        if ours.get(key) != theirs.get(key):
            member, symbol, what = key
            is_money = what in ("cash", "fees")
            kept, due = ((dollars if is_money else str)(each.get(key, 0)) for each in (theirs, ours))
            what = f"{what} in {symbol}" if is_money else f"position in {what}"
            text = f"the snapshot has {member}'s {what} as {kept}, but the journal makes it {due}"
            log.violation("accounts", "16.1", text)
