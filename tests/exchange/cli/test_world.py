"""The world from the command line: its flags, and `outcry away` beside a real exchange."""

import subprocess
from contextlib import contextmanager

import pytest

from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, read_class, read_member
from outcry.simulation.histories import histories_for
from tests.wire import OUTCRY, ROLES, eventually, key_of, order, run_outcry
from tests.wire.market import market_text

RISING = "Made-up prices\ntime;price\n" + "".join(
    f"14:30:{second:02};{50 + second / 10:.2f}\n".replace(".", ",") for second in reversed(range(0, 20, 2))
)
WATCHER = """
from outcry.clients.bots import Bot

class Watcher(Bot):
    def on_start(self):
        for seconds in (4, 8, 12):
            self.after(seconds, lambda: print(self.model("XYZ").spot(self.now)))
"""


def simulate(folder, *flags, stock=True):
    (folder / "market.toml").write_text(market_text(stock=stock))
    return run_outcry("simulate", folder / "market.toml", "--minutes", 0.25, *flags, cwd=folder)


def test_a_simulated_stock_follows_a_price_file(tmp_path):
    (tmp_path / "prices.csv").write_text(RISING)
    (tmp_path / "watcher.py").write_text(WATCHER)
    result = simulate(tmp_path, "--prices", "prices.csv", "--bot", "watcher:Watcher", "--json")
    seen = [float(line) for line in result.stderr.splitlines() if line[0].isdigit()]
    assert seen == pytest.approx([5040, 5080, 5120], abs=1)


@pytest.mark.parametrize(
    ("flags", "stock", "words"),
    [
        (["--scenario", "panic"], True, "calm"),
        (["--scenario", "crash"], False, "add stock = true"),
        (["--prices", "market.toml"], True, "market.toml"),
        (["--latency", "NOBODY=1"], True, "no member 'NOBODY'"),
        (["--latency", "MM1=-1"], True, "latency"),
        (["--latency", "0.1"], True, "say whose latency"),
    ],
)
def test_a_bad_flag_is_explained(tmp_path, flags, stock, words):
    result = simulate(tmp_path, *flags, stock=stock)
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert words in result.stderr


def market_of(*symbols):
    return Market(classes=tuple(read_class({"symbol": each, "close": 50, "stock": True}) for each in symbols))


def test_each_class_follows_its_own_ticker_or_else_a_lone_history():
    near, far = [(0, 5100), (60, 5200)], [(0, 60_000), (600, 61_000)]
    histories, notes = histories_for({"XYZ": near, "SPY": far}, market_of("XYZ", "ABC"), 120)
    assert (histories["XYZ"], "" in histories) == (near, False)
    assert notes == [
        "it ends after 60 s, and from there XYZ moves at random",
        "it has no prices for ABC, which moves at random",
    ]
    assert histories_for({"SPY": far}, market_of("XYZ"), 120) == (
        {"": far},
        ["it starts at 600.00, so XYZ makes the same moves in percent, from 50.00"],
    )
    with pytest.raises(OutcryError, match="it holds SPY, QQQ, but the stocks are XYZ"):
        histories_for({"SPY": far, "QQQ": far}, market_of("XYZ"), 120)


def test_a_trader_needs_its_role():
    with pytest.raises(OutcryError, match="trader stock needs role away"):
        read_member({"id": "B1", "role": "broker", "trader": "stock"})


@contextmanager
def away(exchange, folder, *flags):
    for member in ROLES:
        (folder / f"{member}.key").write_text(key_of(member))
    line = [*OUTCRY, "away", "--member", "AW1", "--keys", folder, "--url", exchange.url, *flags]
    with subprocess.Popen(line) as process:
        try:
            yield
        finally:
            process.terminate()
    assert process.returncode == 0


async def test_a_live_venue_supplies_the_stock_crashes_it_and_carries_on_from_its_last_sale(serve, tmp_path):
    exchange = serve(stock=True)
    broker = await exchange.login("B1")
    await broker.subscribe("classes")

    def bid():
        return next((float(level["price"]) for level in exchange.items("/v1/books/XYZ")), 0)

    with away(exchange, tmp_path, "--scenario", "crash", "--span", "3"):
        await broker.expect("class_status", phase="halted")
        await broker.expect("class_status", phase="open")
        await eventually(lambda: 44 < bid() < 48.5)
        sale = await broker.do(order("a", "buy", 100) | {"series": "XYZ"}, "fill")
    await eventually(lambda: not bid())
    with away(exchange, tmp_path):
        assert await eventually(bid) == pytest.approx(float(sale["price"]), abs=0.3)
