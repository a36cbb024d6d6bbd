import os
import random
import re
from pathlib import Path

import pytest

from outcry.journal.directory import DirectoryReader
from outcry.protocol.codec import encode
from outcry.protocol.errors import Refusal
from outcry.protocol.events import MemberEvent
from outcry.records.explain import Wanted, explain
from tests.engine.flows import random_flow, random_market
from tests.records.journals import Journal
from tests.records.stories import journal
from tests.wire import S, T, command, order, quote, run_outcry


@pytest.fixture
def tell(tmp_path):
    def tell(day, member, id, names_others=True, **narrow):
        directory = tmp_path / "data"
        if not directory.exists():
            day.finish().write(directory)
        return explain([DirectoryReader(directory)], Wanted(member, id, **narrow), names_others)

    return tell


def rules(story):
    return [step.rule for step in story.steps if step.rule]


def tables(story):
    return [step.table.rows for step in story.steps if step.table]


def flashed_and_routed():
    day = journal(algorithm="pro_rata")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30), at=1)
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="1.15"), at=1.2)
    day.send("B2", order("rival", "buy", 1, "0.50"), at=1.3)
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=15, price="1.15"), at=1.4)
    return day


def test_an_order_is_flashed_cut_short_routed_and_finished_here(tell):
    story = tell(flashed_and_routed(), "B1", "a")
    assert rules(story) == ["3.3", "4.9", "5.1", "5.2", "5.4", "5.1", "4.5", "4.5"]
    assert story.summary == f"Buy 30 {S} at the market: 30 filled at an average of 1.1583."
    text = " ".join(step.text for step in story.steps)
    for words in (
        "Our quote was 1.00 - 1.20",
        "exchanges 1.00 - 1.15",
        "B2 caused it",
        "20 routed to AW1 as P/A",
    ):
        assert words in text


def test_a_quote_is_told_why_it_got_its_share(tell):
    day = journal(overlays=["customer", "entitlement"], dpm="MM1", hal=False)
    for member, size in [("MM1", 100), ("MM2", 40), ("MM3", 160)]:
        day.send(member, quote("1.00", "1.20", size))
    day.send("B2", order("c", "sell", 20, "1.20"))
    day.send("B1", order("a", "buy", 120))
    day.send("MM2", quote("1.00", "1.25"))  # the same id again, with no trade
    story = tell(day, "MM2", "q")
    assert rules(story) == ["1.4", "2.4", "2.6", "2.2", "2.2"]
    # 60 are left for two members: 15 each, and 30 by sizes of 40 and 160.
    assert tables(story) == [
        [["B2's order c", "20", "20"]],
        [["MM1's quote", "100", "40"]],
        [["this quote", "40", "21.00", "21"], ["MM3's quote", "160", "39.00", "39"]],
    ]
    assert tables(tell(day, "B1", "a"))[2][0] == ["MM2's quote", "40", "21.00", "21"]


def test_a_share_above_its_size_is_shown_as_cut(tell):
    day = journal()
    day.send("MM1", quote("1.00", "1.20", 10))
    day.send("MM2", quote("1.00", "1.20", 90))
    day.send("B1", order("a", "buy", 50))
    assert tables(tell(day, "B1", "a")) == [
        [["MM1's quote", "10", "15.00, cut to 10", "10"], ["MM2's quote", "90", "40.00", "40"]]
    ]


def test_a_contra_side_is_told_its_guarantee(tell):
    day = journal(aim_min_quoters=0)
    day.send(
        "B1",
        order("a", "buy", 100, "1.10", mechanism="aim", contra_id="c", contra_origin="firm")
        | {"type": "cross"},
    )
    for member in ("MM1", "MM2"):
        day.send(member, command("respond", "r", auction=1, qty=50, price="1.10"))
    story = tell(day, "B1", "c")
    assert story.summary == "The contra side: 40 filled at 1.10, 60 cancelled."
    assert "gets 40% of the 100" in story.steps[1].text


def test_the_latest_use_of_an_id_is_told_unless_another_is_asked_for(tell):
    day = journal(hal=False)
    day.send("B1", order("a", "buy", 1, "1.00"))
    day.send("OPS", command("set_phase", "p", phase="closed"))
    day.send("OPS", command("set_phase", "p", phase="open"), at=86_400)
    day.send("B1", order("a", "buy", 2, "1.00", series=T))
    day.send("B1", order("a", "buy", 3, "1.00"))
    day.send("B1", order("bad", "buy", 3, "1.01"))
    assert tell(day, "B1", "a").summary.startswith(f"Buy 2 {T} at 1.00: 2 open.")
    assert "duplicate_id" in tell(day, "B1", "a").steps[-1].text
    assert tell(day, "B1", "a", series=S).summary.endswith("1 cancelled.")
    assert tell(day, "B1", "bad").summary.startswith("Refused: price 1.01 is off tick")
    with pytest.raises(Refusal, match="nothing of 'B2' with id 'a'"):
        tell(day, "B2", "a")


@pytest.mark.parametrize("seed", range(4))
def test_every_id_of_a_random_day_has_a_story_that_names_no_other_member(seed, tmp_path):
    rng = random.Random(seed)
    market = random_market(rng)
    day = Journal(market, batch_size=3).play(random_flow(rng, market, 150)).finish()
    reader = DirectoryReader(day.write(tmp_path))
    traders = {each.id for each in market.members if each.role not in ("away", "operator")}
    named = {
        (to, event.id)
        for _, events in day.steps()
        for to, event in events
        if isinstance(event, MemberEvent) and to in traders and getattr(event, "id", None)
    }
    assert len(named) > 40
    for member, id in sorted(named):
        told = encode(explain([reader], Wanted(member, id), names_others=False)).decode()
        assert {each.id for each in market.members} & set(re.findall(r"\w+", told)) == {member}, told


async def test_over_http_and_on_the_command_line_while_the_server_runs(serve):
    exchange = serve(hal=False)
    for member in ("MM1", "MM2"):
        await (await exchange.login(member)).do(quote("1.00", "1.20"))
    await (await exchange.login("B1")).do(order("a/\x1b[2J", "buy", 10), "fill")
    path = "/v1/explain/XYZ/a%2F%1B%5B2J"
    response = exchange.get(path, "B1")
    assert "member B's quote" in response.text
    assert "MM" not in response.text
    assert exchange.get(path, "B2").status_code == 404
    printed = run_outcry("explain", *exchange.journal(), "B1", "a/\x1b[2J").stdout
    assert ("MM2's quote" in printed, "\x1b" in printed) == (True, False)


def test_the_example_in_the_manual_is_what_the_command_prints(tmp_path):
    day = journal(algorithm="pro_rata")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30), at=1)
    day.send("MM1", command("respond", "r1", auction=1, qty=30, price="1.15"), at=1.2)
    day.send("MM2", command("respond", "r2", auction=1, qty=15, price="1.15"), at=1.6)
    run = run_outcry("explain", day.finish().write(tmp_path), "B1", "a", env=os.environ | {"COLUMNS": "80"})
    assert f"```text\n{run.stdout}```" in (Path(__file__).parents[2] / "docs/explain.md").read_text()
