"""Market data over FIX while a unit is down, and when it comes back."""

import pytest

from tests.exchange.cluster.traders import A
from tests.wire import eventually, order, quote
from tests.wire.fix import FixPeer


@pytest.mark.long
async def test_a_stream_outlasts_its_unit_and_a_new_request_is_refused_meanwhile(cluster):
    cluster.engine(1)
    second = cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2), flags=["--fix-port", 0])
    await (await gateway.login("MM1")).do(quote("1.00", "1.20", series=[A], class_="ABC"))
    client, depth = await FixPeer("WATCH").log_on(gateway.fix_port), f"264=0|267=2|269=0|269=1|146=1|55={A}|"
    assert (await client.ask("V", f"262=a|263=1|{depth}", "W"))[268] == "2"

    second.kill()
    await eventually(lambda: not gateway.is_up(2))
    assert (await client.ask("V", f"262=b|263=1|{depth}", "Y"))[58].startswith("unit_down: ")
    assert (await client.ask("x", "320=c|559=4|", "y"))[560] == "4"

    second.start()
    assert (await client.expect("W")).pick(262, 268) == ("a", "0")  # a restart pulls quotes (rule 13.5)
    await (await gateway.login("B1")).do(order("a", "buy", 3, "1.00", series=A, post_only=True))
    assert (await client.expect("X")).pick(262, 279, 270, 271) == ("a", "0", "1.00", "3")
