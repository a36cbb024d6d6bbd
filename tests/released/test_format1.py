"""`0.1.0/format1/` is what version 0.1 wrote, and every later version must open it. Never write it anew.

Its snapshot was taken with a flash (10 of 30 printed), an AIM, a SAM, a SizeQuote and a Linkage order under
way. A same-side order then came and sent the flash's other 20 to the book, and the server was killed.
"""

import shutil
from pathlib import Path

import pytest

from tests.wire import S, Server, account_of, run_outcry

KEPT = Path(__file__).parent / "0.1.0" / "format1"


@pytest.mark.parametrize("with_snapshot", [True, False])
async def test_format_1_opens_whole(tmp_path, with_snapshot):
    exchange = Server(tmp_path, (KEPT / "market.toml").read_text())
    shutil.copytree(KEPT / "data", exchange.data, ignore=None if with_snapshot else lambda *_: ["snapshots"])
    try:
        broker = await exchange.start().login("B1", resume={"1": 0}, epoch="format1")
        await broker.expect("fill", id="flashed", qty=10, price="1.10", via="hal")
        for id in ("aim", "sam"):
            await broker.expect("cancelled", id=id, reason="restart")
        await broker.expect("route_returned", id="routed", reason="timeout")
        resting = {each["id"]: (each["booked"], each["held"]) for each in exchange.items("/v1/orders", "B1")}
        assert resting == {
            "gtc": (10, 0),
            "spread": (3, 0),
            "routed": (5, 0),
            "held": (0, 6),
            "flashed": (20, 0),
        }
        assert exchange.items("/v1/positions", "MM1") == [{"series": S, "qty": 4}]
        assert account_of(exchange, "MM1") == ("-400.00", "0.00", {S: 4})
        assert [level["qty"] for level in exchange.items(f"/v1/books/{S}")] == [20, 17]
        assert "passed over" not in exchange.log.read_text()
    finally:
        exchange.close()
    assert run_outcry("audit", exchange.data).returncode == 0
    assert "4 filled at 1.00" in run_outcry("explain", exchange.data, "B2", "sold").stdout
