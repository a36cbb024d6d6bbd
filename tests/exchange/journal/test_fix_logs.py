"""FIX sessions' logs in a data directory."""

from tests.exchange.server.fix.test_durability import FIX, sell
from tests.wire import run_outcry
from tests.wire.fix import FixPeer, order


async def test_a_backup_has_the_sessions_numbers_and_reports(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    copy = exchange.data.with_name("copy")
    assert run_outcry("backup", exchange.data, copy).returncode == 0
    exchange.kill()
    exchange.data = copy
    await client.log_on(exchange.start().fix_port)
    await sell(exchange, "s", 10, "1.00")
    assert (await client.expect("8")).pick(34, 11, 39) == ("4", "a", "2")
    client.send("2", "7=2|16=2|")
    assert (await client.expect("8")).pick(34, 43, 11, 39) == ("2", "Y", "a", "0")


async def test_a_damaged_log_is_named_and_troubles_no_other_session(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("findable"))
    await client.log_out()
    exchange.stop()
    path = exchange.data / "fix" / "44-B1.sqlite"
    path.write_bytes(path.read_bytes().replace(b"findable", b"fiddable"))
    assert "44-B1.sqlite is damaged" in run_outcry("backup", exchange.data, path.parents[2] / "copy").stderr

    await client.connect(exchange.start().fix_port)
    client.send("A", client.logon())
    assert await client.read() is None
    assert "the FIX log 44-B1 is damaged" in exchange.log.read_text()
    await FixPeer("B2").log_on(exchange.fix_port)
    path.unlink()
    await FixPeer("B1").log_on(exchange.fix_port)
