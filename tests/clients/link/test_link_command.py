"""`outcry link` and `outcry bot` with real exchanges, called AW1 and FB after members that they have."""

import signal

import pytest

from tests.wire import S, eventually, key_of, order, quote, run_outcry
from tests.wire.forked import Forked


@pytest.fixture
def start(tmp_path):
    """Starts a command that has every key that it needs."""
    (tmp_path / "keys").mkdir()
    for member in ("AW1", "FB", "B2"):
        (tmp_path / "keys" / f"{member}.key").write_text(key_of(member))
    started = []

    def start(*arguments):
        started.append(Forked([*arguments, "--keys", tmp_path / "keys"], tmp_path / "log"))
        return started[-1]

    yield start
    for each in started:
        each.kill()
        each.wait()


def national_ask(server):
    return next(
        each["national_ask"] for each in server.items("/v1/classes/XYZ/series") if each["series"] == S
    )


@pytest.mark.long
async def test_kill_9_of_the_link_and_of_an_exchange_loses_and_doubles_nothing(serve, start, tmp_path):
    home, far = (
        serve(hal=False, auto_route=True, linkage_timeout=8, members={"FB": {"role": "away"}})
        for _ in range(2)
    )
    line = ["link", "--url", f"AW1={home.url}", "--url", f"FB={far.url}", "--state", tmp_path / "link.json"]
    link, maker, broker = start(*line), await far.login("MM1"), await home.login("B1")
    await maker.do(quote("1.10", "1.20"))

    async def fill_behind_the_links_back(id):
        """The order waits in the stopped exchange's socket, so the link is dead before it trades."""
        await eventually(lambda: national_ask(home) == "1.20")
        far.process.send_signal(signal.SIGSTOP)
        await broker.do(order(id, "buy", 4, "1.20"), "routed")
        await eventually(lambda: b'"linkage":' in (tmp_path / "link.json").read_bytes())
        link.send_signal(signal.SIGSTOP)
        far.process.send_signal(signal.SIGCONT)
        await maker.expect("fill", qty=4)
        link.kill()
        link.wait()

    await fill_behind_the_links_back("in time")
    link = start(*line)
    await broker.expect("fill", id="in time", qty=4, price="1.20", venue="FB")
    await eventually(lambda: b'"linkage":' not in (tmp_path / "link.json").read_bytes())

    await fill_behind_the_links_back("too late")
    await broker.expect("route_returned", id="too late", reason="timeout")
    home.kill()
    start(*line)
    far.restart()
    home.start()
    for server in (home, far):
        await eventually(lambda server=server: server.items("/v1/alerts", "OPS"))
        server.restart()
        (alert,) = server.items("/v1/alerts", "OPS")
        assert "AW1's Linkage order 2, to buy 4" in alert["text"]
    assert [each["qty"] for each in home.items("/v1/fills", "B1")] == [4]
    assert [each["qty"] for each in far.items("/v1/fills", "MM1")] == [4, 4]
    for server in (home, far):
        server.stop()
        assert run_outcry("audit", server.data).returncode == 0


async def test_the_router_sweeps_two_linked_exchanges(serve, start, tmp_path):
    home, far = (serve(hal=False, members={"FB": {"role": "away"}}) for _ in range(2))
    urls = ["--url", f"AW1={home.url}", "--url", f"FB={far.url}"]
    start("link", *urls, "--state", tmp_path / "link.json")
    makers = [await each.login("MM1") for each in (home, far)]
    await makers[0].do(quote("1.05", "1.25", 1000))
    await makers[1].do(quote("1.10", "1.20", 5))
    await eventually(lambda: national_ask(home) == "1.20")
    start("bot", "examples/router.py", "--member", "B2", *urls, "--set", "qty=12", "--set", "pause=0.05")
    await makers[1].expect("fill", qty=5)
    await makers[0].expect("fill", qty=7)


def test_mistakes_are_named(exchange, tmp_path):
    (tmp_path / "FB.key").write_text(key_of("FB"))
    (tmp_path / "B1.key").write_text(key_of("B1"))
    (tmp_path / "notes").write_text("mine")
    both = ["--url", f"FB={exchange.url}", "--url", f"B1={exchange.url.replace('127.0.0.1', 'localhost')}"]
    for flags, words in [
        (both[:2], "two or more exchanges"),
        (both[:2] * 2, "gives FB twice"),
        ([*both, "--state", tmp_path / "notes"], "is not a link's state"),
        ([*both, "--state", tmp_path / "link.json"], 'the link needs role = "away"'),
    ]:
        result = run_outcry("link", "--keys", tmp_path, *flags)
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr
    assert (tmp_path / "notes").read_text() == "mine"
