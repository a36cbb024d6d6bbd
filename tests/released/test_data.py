"""The data directories that released versions left open whole. README.md says what is in each."""

import json
import shutil
import tomllib
from collections import defaultdict
from contextlib import closing
from pathlib import Path

import pytest

from outcry.journal.directory import DirectoryReader
from tests.exchange.cluster.rig import Nats, OneUnit
from tests.wire import OUTCRY, Server, account_of, command, order, quote, run_outcry, sum_of

KEPT = Path(__file__).parent / "0.1.0"
TRADERS = ["B1", "B2", "B3", "FB", "KILLED", "MM1", "MM2", "MM3", "MM4", "MMX", "RISK", "TRIPPED"]
TURNED = "LIVE300118C00130000"


def stored_events(data):
    """By member, as the journal holds them."""
    events = defaultdict(list)
    for batch in DirectoryReader(data).read():
        for member in batch.seqs:
            events[member] += json.loads(batch.streams[member])
    return events


def holdings(exchange):
    """Every member's positions and open orders, in the shape of `expected.toml`."""
    found = {}

    def table(series, name):
        class_, strike = series[:-15], str(int(series[-8:]) // 1000)
        return found.setdefault(class_, {}).setdefault(strike, {}).setdefault(name, {})

    for member in TRADERS:
        for position in exchange.items("/v1/positions", member):
            if position["qty"]:
                table(position["series"], "positions")[member] = position["qty"]
        for each in exchange.items("/v1/orders", member):
            place = "held" if each["held"] else "booked"
            assert each[place] == each["leaves"], each
            series = each["series"] or each["legs"][0]["series"]
            table(series, place).setdefault(member, {})[each["id"]] = each["leaves"]
    return found


def check_accounts(exchange):
    """Each is the sum of its fills, and the venue has the other side of those that were routed to it."""
    fills = {member: exchange.items("/v1/fills", member) for member in TRADERS}
    routed = [fill for each in fills.values() for fill in each if fill.get("venue") == "AW1"]
    fills["AW1"] = [fill | {"side": "sell" if fill["side"] == "buy" else "buy"} for fill in routed]
    for member, own in fills.items():
        assert account_of(exchange, member) == sum_of(own), member
    assert account_of(exchange, "TRIPPED")[0] == "1200.00"  # it sold 10 at 1.20, before every snapshot


async def check_resume(exchange, expected, stored):
    for member, last in expected["last_seq"].items():
        peer = await exchange.login(member, resume={"1": 0}, epoch=expected["epoch"])
        await peer.expect("resumed")
        events = [event for event in peer.events if "seq" in event and event["type"] != "resumed"]
        assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
        assert len(stored[member]) == last
        assert events[:last] == stored[member]


async def check_refusals(exchange):
    """What members were barred from before, they still are."""
    for member, message, reason in [
        ("B1", order("turner", "buy", 1, "0.50", series=TURNED), "duplicate_id"),
        ("B2", order("trip", "buy", 1, "0.50", series=TURNED), "duplicate_id"),
        ("B2", command("cancel", "second", request_id="shrink", **{"class": "LIVE"}), "duplicate_id"),
        ("KILLED", order("again", "buy", 1, "0.50", series=TURNED), "killed"),
        ("TRIPPED", quote("0.50", "2.00", series=[TURNED], class_="LIVE"), "risk_tripped"),
    ]:
        peer = await exchange.login(member)
        assert (await peer.do(message, "rejected"))["reason"] == reason


async def check_trading_goes_on(exchange, stored):
    """Rule 2.5: the turner takes all of a sale that UMA would have halved. No number is used twice."""
    turner, seller = await exchange.login("B1"), await exchange.login("FB")
    accepted = await seller.do(order("new", "sell", 10, "1.00", series=TURNED))
    fill = await turner.expect("fill", id="turner")
    assert (fill["qty"], fill["rule"]) == (10, "2.5")
    old = [event for events in stored.values() for event in events]
    assert accepted["order_id"] > max(event.get("order_id") or 0 for event in old)
    assert fill["trade"] > max(event.get("trade", 0) for event in old if event.get("class") == "LIVE")


async def check_opens_whole(exchange, kept, scratch):
    expected = tomllib.loads((kept / "expected.toml").read_text())
    stored = stored_events(shutil.copytree(kept / "data", scratch / "untouched"))
    exchange.start()
    await check_refusals(exchange)  # first, as a command fires the deadlines that are overdue
    await check_resume(exchange, expected, stored)
    assert holdings(exchange) == expected["holdings"]
    check_accounts(exchange)

    # Old batches and new are now in one journal, which must open too.
    exchange.restart()
    assert holdings(exchange) == expected["holdings"]
    await check_trading_goes_on(exchange, stored)
    check_accounts(exchange)
    assert exchange.stop() == 0
    assert all("passed over" not in log.read_text() for log in exchange.log.parent.glob("*.log"))
    audit = run_outcry("audit", *exchange.journal())
    assert audit.returncode == 0, audit.stdout


@pytest.mark.parametrize("snapshots", ["with snapshots", "without"])
@pytest.mark.parametrize("name", ["crashed", "stopped", "busy"])
async def test_a_released_directory_opens_whole(tmp_path, name, snapshots):
    with closing(Server(tmp_path, (KEPT / name / "market.toml").read_text())) as exchange:
        shutil.copytree(KEPT / name / "data", exchange.data)
        if snapshots == "without":
            shutil.rmtree(exchange.data / "snapshots")
        await check_opens_whole(exchange, KEPT / name, tmp_path)


async def test_a_released_cluster_opens_whole(tmp_path):
    shutil.copytree(KEPT / "cluster" / "data", tmp_path / "n0" / "jetstream" / "$G" / "streams")
    with closing(Nats(tmp_path)) as nats:
        url = nats.wait().new_url().rpartition("/")[0] + "/released"
        market = (KEPT / "busy" / "market.toml").read_text()
        with closing(OneUnit(tmp_path / "unit", market, url, (), OUTCRY)) as exchange:
            await check_opens_whole(exchange, KEPT / "busy", tmp_path)
