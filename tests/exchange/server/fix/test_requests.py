"""Telling a session's own requests from those of its member's other sessions, and from repeats."""

import pytest

from tests.exchange.server.fix.test_durability import FIX, sell
from tests.wire import S, T
from tests.wire import order as ws_order
from tests.wire.fix import FIX42, FIX44, FixPeer, cancel, mass_quote, order, stamp

A = "ABC300118C00050000"


@pytest.fixture
def exchange(serve):
    return serve(FIX, hal=False, classes=[{"symbol": "ABC", "series": [A], "hal": False}])


@pytest.mark.parametrize(("series", "statuses"), [(T, ["0", "8"]), (A, ["0", "0"])])
async def test_two_sessions_that_send_one_id_at_once_each_hear_of_their_own(exchange, series, statuses):
    first, second = [await FixPeer("B1", version).log_on(exchange.fix_port) for version in (FIX42, FIX44)]
    for id in range(10):
        first.send("D", order(id, 1, 10, "1.00"))
        second.send("D", order(id, 2, 77, "3.00", series))
        answers = await first.sync() + await second.sync()
        assert [each.pick(55, 38) for each in answers] == [(S, "10"), (series, "77")]
        assert sorted(each[39] for each in answers) == statuses


async def test_a_quote_id_that_another_session_has_taken_over_is_not_reported(exchange):
    old = await FixPeer("MM1", FIX42).log_on(exchange.fix_port)
    await old.ask("i", mass_quote("1", "old"), "b")
    await old.log_out()
    new = await FixPeer("MM1").log_on(exchange.fix_port)
    await new.ask("i", mass_quote("1", "new"), "b")
    await sell(exchange, "s", 4, "1.00")
    assert [each[11] for each in await new.sync()] == ["new"]
    await old.log_on(exchange.fix_port)
    assert [each.pick(35, 297) for each in await old.sync()] == [("b", "3")]


async def test_a_quote_that_is_sent_again_is_refused_as_stale(exchange):
    maker = await FixPeer("MM1").log_on(exchange.fix_port)
    maker.send("i", mass_quote("1"), header=f"43=Y|122={stamp(-60)}|")
    assert (await maker.expect("b"))[297] == "5"
    assert exchange.items(f"/v1/books/{S}") == []


async def test_a_refused_use_of_an_old_id_leaves_its_order_known(exchange):
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    await client.ask("F", cancel("b", "a"))
    assert (await client.ask("D", order("a", price="1.001")))[39] == "8"
    assert (await client.ask("H", f"11=a|55={S}|54=1|"))[39] == "4"


async def test_what_the_session_must_remember_has_a_limit(exchange):
    client = await FixPeer("MM1").log_on(exchange.fix_port)
    assert (await client.ask("D", order("a", more=f"1={'x' * 64}|")))[39] == "0"
    assert (await client.ask("D", order("b", more=f"1={'x' * 65}|")))[39] == "8"
    assert (await client.ask("i", mass_quote("q", "x" * 65), "b"))[297] == "5"


async def test_an_engines_refusal_has_the_same_exec_id_in_the_drop_copy(exchange):
    client = await FixPeer("B1").log_on(exchange.fix_port)
    copy = await FixPeer("B1", target="OUTCRY-DROP").log_on(exchange.fix_port)
    refusal = await client.ask("D", order("a", price="1.01"))
    assert (await copy.expect("8")).pick(17, 39) == refusal.pick(17, 39)


async def test_a_key_in_the_wrong_field_is_not_logged(exchange):
    for fields in ("95=secret-of-B1|96=12|", "141=secret-of-B1|"):
        client = await FixPeer("B1", FIX42).connect(exchange.fix_port)
        client.send("A", f"98=0|108=30|{fields}")
        assert await client.read() is None
    assert "RawDataLength (95)" in exchange.log.read_text()
    assert "secret-of" not in exchange.log.read_text()


async def test_a_response_that_the_engine_reprices_is_still_the_sessions_own(exchange):
    """Rule 7.2: it may not trade at the price of a customer's bid, so it is moved up a cent."""
    await (await exchange.login("B2")).do(ws_order("bid", "buy", 1, "1.00"), "booked")
    maker = await FixPeer("MM1").log_on(exchange.fix_port)
    cross = {"type": "cross", "id": "x", "mechanism": "sam", "series": S, "side": "buy", "qty": 500}
    await (await exchange.login("B1")).do(
        cross | {"price": "1.15", "contra_id": "y", "contra_origin": "broker_dealer"}
    )
    answer = await maker.ask("D", order("r", 2, 500, "1.00", more="117=XYZ-1|"))
    assert answer.pick(11, 150, 44) == ("r", "0", "1.01")
