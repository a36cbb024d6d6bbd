"""The market files of several exchanges."""

from outcry.markets.market_file import load_market
from outcry.markets.national import derive, write_exchanges

MARKET = """
date = 2027-01-04
members = [{ id = "B1", role = "broker", contestant = 'Zo\u00eb "Z" \\ Jones', latency = 0.00001 }]
hours = { timezone = "America/Chicago", open = "08:30", close = "15:00", holidays = [2027-01-18] }

[[classes]]
symbol = "XYZ"
series = ["XYZ1270219C00050000"]
stock = true
multipliers = { XYZ1 = 150 }
rulebook = "today"
aim_period = 3.0
sam_period = 0.1
"""


def test_the_files_read_back_as_the_markets_and_an_edited_one_is_kept(tmp_path):
    (tmp_path / "market.toml").write_text(MARKET, encoding="utf-8")
    market = load_market(tmp_path / "market.toml").market
    paths = write_exchanges(tmp_path, market, 3)
    for name, derived in derive(market, 3).items():
        read = load_market(paths[name]).market
        assert (read.date, read.hours, read.classes) == (derived.date, derived.hours, derived.classes)
        assert read.members[0] == market.members[0]
    paths["EX2"].write_text("mine")
    write_exchanges(tmp_path, market, 3)
    assert paths["EX2"].read_text() == "mine"
