import json
from pathlib import Path

import pytest
from msgspec.structs import replace

from outcry.clients.bots import load_bot
from outcry.contest.messages import Limits
from outcry.contest.run import Contest, Outcome, bot_files, members_for, run_seed
from outcry.contest.standings import rank
from outcry.markets.market_file import load_market
from outcry.markets.roster import LIMITS
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import read_member
from outcry.simulation import simulate
from outcry.simulation.run import Setup
from tests.exchange.contest.folders import later, standings, starting, write
from tests.wire.server import run_outcry

MAKER = "class Entry(Maker): pass"
TAKER = starting("self.every(0.3137, lambda: self.order(CALL, self.random.choice(['buy', 'sell']), 2))")
GAMBLER = starting("self.every(0.3, lambda: self.order(CALL, random.choice(list({'buy', 'sell'})), 1))")


def test_taking_turns_changes_nothing_that_a_bot_sees_or_earns(tmp_path):
    """A plain simulation, which calls the bots for each delivery, is the reference."""
    _, path, folder = write(tmp_path, {"maker": MAKER, "taker": TAKER})
    loaded, files, latency = load_market(path), bot_files(folder), 0.020011
    outcomes = run_seed(Contest(Setup(loaded.market, {}, {}, 30), files, Limits(latency)), 4, lambda _: None)

    members = members_for(files, 4)
    terms = {"role": "market_maker", "appointments": ["XYZ"], "latency": latency, **LIMITS}
    added = [read_member({"id": id, **terms}) for id in members]
    market = replace(loaded.market, members=(*loaded.market.members, *added))
    plain = simulate(market, {id: load_bot(str(file)) for id, file in members.items()}, seed=4, minutes=0.5)
    assert all(each.contracts for each in outcomes)
    assert dict(zip(files, (each.pnl for each in outcomes), strict=True)) == {
        file: plain.accounts[id].pnl for id, file in members.items()
    }


@pytest.mark.long
def test_neither_names_nor_cores_nor_a_broken_neighbour_change_the_results(tmp_path):
    first = standings(tmp_path / "1", {"a": MAKER, "b": GAMBLER}, "--seeds", 2, "--jobs", 1)
    second = standings(tmp_path / "2", {"z": MAKER, "y": GAMBLER, "x": "?"}, "--seeds", 2, "--jobs", 2)
    assert (first["a"]["runs"], first["b"]["runs"]) == (second["z"]["runs"], second["y"]["runs"])
    assert first["b"]["runs"][0]["pnl"] != first["b"]["runs"][1]["pnl"]


def test_copies_of_one_file_change_places_with_the_seed(tmp_path):
    files = bot_files(write(tmp_path, {"a": MAKER, "b": MAKER})[2])
    assert {next(iter(members_for(files, seed).values())) for seed in range(20)} == set(files)


def test_a_brokers_bot_trades_within_the_limits_and_is_not_told_the_seed(tmp_path):
    bot = starting(
        "self.after(1, lambda: self.order(CALL, 'buy', 2, origin='customer'))",
        "self.order(CALL, 'buy', 2001, '0.05')",
        "self.order(CALL, 'hold', 1)",
        "told = [self.scenario.seed, self.member, sys.orig_argv, list(os.environ.values())]",
        "print('987654321' in str(told), 'outcry.clients.world.world' in sys.modules)",
    )
    done = run_outcry(
        *write(tmp_path, {"old": bot}), "--seed", 987654321, "--seeds=1", "--minutes=.05", "--json"
    )
    [run] = json.loads(done.stdout)["standings"][0]["runs"]
    assert (run["contracts"], run["refusals"]) == (2, {"position_limit": 1, "bad_field": 1})
    assert run["printed"] == "False False\n"


def test_bots_are_ranked_by_mean_profit_and_one_that_never_finished_is_last():
    profits = {"dead": [0, 0], "loser": [-10, -30], "shaky": [50, 10], "steady": [20, 40]}
    faults = {("dead", 0), ("dead", 1), ("shaky", 0)}
    runs = [
        [
            Outcome(n, each[n], 0, {}, "oops" if (name, n) in faults else None)
            for name, each in profits.items()
        ]
        for n in (0, 1)
    ]
    ranked = rank([Path(f"{name}.py") for name in profits], runs)
    assert [(each.rank, each.name, each.pnl, each.wins, each.fault) for each in ranked] == [
        (1, "shaky", 30, 0, "oops"),
        (1, "steady", 30, 2, None),
        (3, "loser", -20, 0, None),
        (4, "dead", 0, 0, "oops"),
    ]
    assert ranked[1].margin == 127.06  # a standard error of 10, and one degree of freedom


@pytest.mark.parametrize("as_json", [False, True])
def test_names_faults_and_output_stay_text(tmp_path, as_json):
    nasty = "<script>[red]\x1b[2J\u202e\udc80"
    bots = {
        f"a{nasty}": later(f"print({nasty!a}) or os.write(1, b'{{')"),
        "b": starting(f"raise ValueError({nasty!a})"),
    }
    flags = ["--seeds=1", "--minutes=.05", "--html", tmp_path / "page.html", *["--json"] * as_json]
    done = run_outcry(*write(tmp_path, bots), *flags)
    page = (tmp_path / "page.html").read_text()
    for text in (done.stdout, done.stderr, page):
        assert not {"\x1b", "\u202e"} & set(text)
    assert "<script" not in page
    assert "ValueError: &lt;script&gt;" in page
    assert "<svg" in page
    if as_json:
        assert json.loads(done.stdout)["standings"][0]["name"] == "a<script>[red]\x1b[2J\u202e\\udc80"
    else:
        assert done.stdout.count("<script>[red]\\x1b[2J") == 2


def test_a_folder_without_bots_is_refused(tmp_path):
    with pytest.raises(OutcryError, match="it has no bots"):
        bot_files(write(tmp_path, {"_helper": ""})[2])
    with pytest.raises(OutcryError, match=r"market\.toml: cannot be read as a folder"):
        bot_files(tmp_path / "market.toml")
