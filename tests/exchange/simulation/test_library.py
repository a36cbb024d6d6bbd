import random
import sys
from importlib import import_module

import pytest

from outcry.clients.bots import Bot, Maker
from outcry.journal.directory import DirectoryReader
from outcry.markets.market_file import load_market
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.records.audit import audit
from outcry.simulation import simulate
from tests.exchange.simulation.small import CALL
from tests.wire import run_outcry


class Listener(Bot):
    def __init__(self, member, scenario, heard: list):
        super().__init__(member, scenario)
        self.heard = heard

    def on_event(self, event):
        self.heard.append(event)


class Bidder(Listener):
    def on_start(self):
        self.order(CALL, "buy", 10, "0.01")


class Clumsy(Bot):
    def on_start(self):
        self.order(CALL, "buy", 7, "0.02")
        self.send(c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(CALL, "0.01", 3, None, None)]))
        self.after(3, lambda: 1 / 0)  # once the order has been flashed, and booked


def test_it_takes_a_path_or_a_loaded_market_and_a_seed_repeats(small):
    def accounts(market, seed=3):
        return simulate(market, bots={"GUEST_MM": Maker}, seed=seed, minutes=0.2).accounts

    first = accounts(small)
    assert first == accounts(str(small)) == accounts(load_market(small)) != accounts(small, seed=4)
    assert first["GUEST_MM"].pnl != 0


def test_with_no_market_it_runs_that_of_init():
    result = simulate(bots={"GUEST": Bot}, minutes=0.02)
    assert result.accounts["GUEST"].pnl == 0
    assert {"MM3", "INF1"} < set(result.accounts)


def test_a_local_class_gets_its_settings_and_its_latency(small):
    class Size(int):
        pass

    class Timer(Bot):
        def __init__(self, member, scenario, times: "list[Size]"):
            super().__init__(member, scenario)
            self.times = times

        def on_start(self):
            self.times.append(self.now)
            self.order(CALL, "buy", 1, "0.01")

        def on_event(self, event):
            if isinstance(event, e.Accepted):
                self.times.append(self.now)

    times = []
    simulate(small, {"GUEST": Timer}, settings={"GUEST": {"times": times}}, latency=0.05, minutes=0.02)
    assert times[1] - times[0] == 100_000


def test_a_member_that_the_market_lacks_is_a_maker_unless_it_is_a_guest(small):
    roles = {}

    class Curious(Bot):
        def on_start(self):
            roles[self.member] = self.welcome.role

    simulate(small, dict.fromkeys(["GUEST", "GUEST2", "ada"], Curious), minutes=0.01)
    assert roles == {"GUEST": "broker", "GUEST2": "broker", "ada": "market_maker"}


def test_the_stock_follows_a_file_of_prices(small, tmp_path):
    spots = []

    class Watcher(Bot):
        def on_start(self):
            self.after(8, lambda: spots.append(self.model("XYZ").spot(self.now)))

    rows = "".join(f"2024-03-01 10:00:{second:02},{50 if second < 3 else 51}\n" for second in range(20))
    (tmp_path / "prices.csv").write_text("time,price\n" + rows)
    simulate(small, {"GUEST": Watcher}, prices=tmp_path / "prices.csv", minutes=0.15)
    assert spots == [pytest.approx(5100, abs=10)]


def test_a_bot_that_uses_the_random_module_repeats_and_leaves_it_as_it_was(small):
    draws, state = [], random.getstate()

    class Gambler(Bot):
        def on_start(self):
            draws.append(random.random())

    for seed in (1, 1, 2):
        simulate(small, {"GUEST": Gambler}, seed=seed, minutes=0.01)
    assert draws[0] == draws[1] != draws[2]
    assert random.getstate() == state


def test_a_bots_exception_is_raised_as_it_is(small):
    with pytest.raises(ZeroDivisionError) as raised:
        simulate(small, {"ada": Clumsy}, seed=5, minutes=0.1)
    assert "ada, 3.00" in raised.value.__notes__[0]


def test_a_dropped_bot_loses_its_orders_and_quotes_and_the_others_go_on(small):
    heard = []

    class Depth(Listener):
        def on_start(self):
            self.subscribe("depth", "XYZ", CALL)

    bots, settings = {"ada": Clumsy, "GUEST": Depth}, {"GUEST": {"heard": heard}}
    result = simulate(small, bots, settings=settings, minutes=0.2, on_fault="drop")
    depth = [each for each in heard if isinstance(each, e.Depth)]
    lowest = [(each.price, each.qty) for each in depth if each.price in ("0.01", "0.02")]
    assert lowest == [("0.01", 3), ("0.02", 7), ("0.02", 0), ("0.01", 0)]
    assert depth[-1].time - depth[0].time > 5_000_000
    (member, fault), *others = result.faults.items()
    assert (member, round(fault.seconds), others) == ("ada", 3, [])
    assert fault.error == "ZeroDivisionError: division by zero"
    assert "test_library.py" in fault.traceback.split("\n")[1]


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ({"__init__": lambda self, member, scenario: {}["key"]}, "KeyError: 'key'"),
        ({"__init__": lambda self, member, scenario: None}, "must call super().__init__"),
        ({"on_start": lambda self: sys.exit(3)}, "SystemExit: 3"),
        ({"on_start": lambda self: getattr(self, "\ud800")}, "\\ud800"),
    ],
)
def test_any_way_of_failing_is_a_fault(small, body, error):
    result = simulate(small, {"GUEST": type("Odd", (Bot,), body)}, minutes=0.01, on_fault="drop")
    assert error in result.faults["GUEST"].error


def test_an_error_that_says_what_to_change_comes_with_no_traceback(small):
    fault = simulate(small, {"GUEST": Maker}, minutes=0.01, on_fault="drop").faults["GUEST"]
    assert "cannot make markets" in fault.error == fault.traceback
    settings = {"AWAY1": {"short": 0.9, "fade": 0.9}}
    with pytest.raises(OutcryError, match="add up to 1 at most"):
        simulate(small, {"AWAY1": "outcry.clients.away:Venue"}, settings=settings, on_fault="drop")


@pytest.mark.parametrize("scenario", ["calm", "normal", "news", "crash"])
def test_a_kept_journal_passes_the_audit(small, tmp_path, scenario):
    bots = {"ada": Clumsy, "GUEST_MM": Maker}
    simulate(small, bots, minutes=0.4, scenario=scenario, data=tmp_path / "run", on_fault="drop")
    findings = audit(DirectoryReader(tmp_path / "run").read())
    assert findings.violations == []


def test_a_kept_journal_explains_an_order_and_is_never_overwritten(small, tmp_path):
    heard, data = [], tmp_path / "run"
    with pytest.raises(OutcryError, match="no setting"):
        simulate(small, {"GUEST": Bidder}, settings={"GUEST": {"herd": heard}}, data=data)
    simulate(small, {"GUEST": Bidder}, settings={"GUEST": {"heard": heard}}, minutes=0.05, data=data)
    id = next(each.id for each in heard if isinstance(each, e.Accepted))
    told = run_outcry("explain", data, "GUEST", id)
    assert (told.returncode, "0.01" in told.stdout) == (0, True), told.stderr
    before = (data / "journal.sqlite").read_bytes()
    with pytest.raises(OutcryError, match="already holds a journal"):
        simulate(small, minutes=0.05, data=data)
    assert (data / "journal.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bots": [Maker]}, "bots are by member"),
        ({"bots": {"GUEST": object()}}, "give the class itself"),
        ({"bots": {"a b": Maker}}, "id must be"),
        ({"bots": {"ada": Maker}, "settings": {"edge": 0.5}}, 'settings={"ada": '),
        ({"bots": {"ada": Maker}, "settings": {"ada": {"size": 0}}}, "setting size = 0"),
        ({"minutes": float("nan")}, "minutes must be"),
        ({"scenario": "panic"}, "no scenario 'panic': try calm"),
        ({"latency": 0.1}, "whose latency"),
        ({"latency": {"MM1": -1}}, "latency"),
        ({"tables": ["trades"]}, "no table 'trades': try fills"),
        ({"on_fault": "ignore"}, "on_fault is"),
        ({"market": {"GUEST": Maker}}, "must be a path"),
        ({"market": "missing.toml"}, "missing.toml"),
    ],
)
def test_a_bad_argument_is_explained(small, arguments, words):
    with pytest.raises(OutcryError) as raised:
        simulate(**{"market": small} | arguments)
    assert words in str(raised.value)


def test_scoring_changes_nothing_and_a_scorecard_has_the_accounts_profit(small):
    result = simulate(small, {"ada": Maker}, minutes=0.3, score=["MM1"])
    assert {each: card.pnl for each, card in result.scorecards.items()} == {
        each: result.accounts[each].pnl for each in ("MM1", "ada")
    }
    assert simulate(small, {"ada": Maker}, minutes=0.3, tables=()).accounts == result.accounts


def test_a_scorecard_counts_a_refusal_that_never_reached_the_engine(small):
    class Wrong(Bot):
        def on_start(self):
            self.order(CALL, "buy", 0, "1.00")
            self.order(CALL, "buy", 1, "3.01")  # off tick, which only the engine knows

    card = simulate(small, {"GUEST": Wrong}, minutes=0.01).scorecards["GUEST"]
    assert (card.commands, sum(each.count for each in card.refusals)) == (2, 2)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_its_tables_make_data_frames(small, library):
    result = simulate(small, {"ada": Maker}, minutes=0.3)
    frames = {name: import_module(library).DataFrame(each) for name, each in result.tables.items()}
    assert list(frames) == ["fills", "orders", "quotes", "sales", "accounts"]
    fills, account = frames["fills"], result.accounts["MM1"]
    own = [qty for member, qty in zip(fills["member"], fills["qty"], strict=True) if member == "MM1"]
    assert sum(own) == account.contracts + account.shares > 0
