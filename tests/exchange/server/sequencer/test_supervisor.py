"""A fault in the engine costs its command, and no more."""

import sys

from tests.wire import S, order

# A server whose engine fails just after it has put 7 or 13 contracts on the book.
FAULTY = """
from outcry.cli import main
from outcry.protocol import events

def failing(kind, is_unlucky):
    def make(*fields):
        if is_unlucky(kind(*fields)):
            raise ZeroDivisionError
        return kind(*fields)
    return make

from outcry.engine.state import order
order.Booked = failing(events.Booked, lambda booked: booked.qty in (7, 13))
main()
"""


async def test_a_fault_in_the_engine_undoes_its_command_and_spoils_no_restart(serve):
    exchange = serve(hal_exposure=0.05, launcher=[sys.executable, "-c", FAULTY])
    broker = await exchange.login("B1")
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
    await broker.send(
        [order("b", "buy", 2, "1.00"), order("bad", "buy", 13, "1.00"), order("c", "buy", 3, "1.00")]
    )
    await broker.expect("rejected", id="bad", reason="internal_error")
    await broker.expect("booked", id="c")

    await broker.send(order("timer", "buy", 7, "1.05"))
    await broker.expect("cancelled", id="timer", qty=7, reason="abandon")
    assert [event["seq"] for event in broker.events if "seq" in event] == list(range(1, 12))
    exchange.restart()
    assert [each["id"] for each in exchange.items("/v1/orders", "B1")] == ["a", "b", "c"]
    assert exchange.items(f"/v1/books/{S}")[0]["qty"] == 6
    assert any("ZeroDivisionError" in log.read_text() for log in exchange.log.parent.glob("*.log"))


async def test_a_frame_full_of_commands_that_fail_does_not_stop_the_server(serve):
    exchange = serve(hal=False, launcher=[sys.executable, "-c", FAULTY])
    broker = await exchange.login("B1")
    await broker.send([order(f"bad{n}", "buy", 13, "1.00") for n in range(30)])
    await broker.expect("rejected", id="bad29")
    assert [each["reason"] for each in broker.seen("rejected")] == ["internal_error"] * 30
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
