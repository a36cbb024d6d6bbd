"""The session rules that need a socket, a log or the exchange behind them."""

import ssl

import pytest
import trustme

from tests.wire import ROLES, S, eventually, key_of
from tests.wire.fix import FIX42, FIX44, FixPeer, framed, order, stamp

FIX = ["--fix-port", 0]
versions = pytest.mark.parametrize("version", [FIX42, FIX44])


def stored(exchange):
    return {path.name: path.read_bytes() for path in (exchange.data / "fix").glob("*")}


async def all_until_closed(client):
    messages = []
    while (message := await client.read()) is not None:
        messages.append(message)
    return messages


@versions
async def test_a_bad_logon_is_closed_on_and_changes_nothing(serve, version):
    exchange = serve([*FIX, "--login-timeout", 1])
    silent = await FixPeer("B2", version).connect(exchange.fix_port)
    client = await FixPeer("B1", version).log_on(exchange.fix_port)
    await client.log_out()
    await eventually(lambda: "session closed" in exchange.log.read_text() and len(stored(exchange)) <= 1)
    before = stored(exchange)

    def logon(version=version, sender="B1", target="OUTCRY", seconds=0, key=None):
        head = f"35=A|34=1|49={sender}|52={stamp(seconds)}|56={target}|"
        return framed(version, head + client.logon(key=key) + "141=Y|")

    closed_in_silence = [
        b"GET / HTTP/1.1\r\n\r\n",
        logon().replace(b"108=30", b"108=31"),
        logon("FIX.4.3"),
        logon(target="OTHER"),
        logon(seconds=-200),
        client.frame("0", number=3),
    ]
    for data in closed_in_silence:
        (await client.connect(exchange.fix_port)).writer.write(data)
        assert await all_until_closed(client) == [], data
    texts = set()
    for data in logon(key="a-wrong-one"), logon(sender="NOBODY"):
        (await client.connect(exchange.fix_port)).writer.write(data)
        [logout] = await all_until_closed(client)
        texts.add(logout.pick(35, 58))
    assert len(texts) == 1 and texts.pop()[0] == "5"  # so that a stranger cannot learn who is a member
    assert await silent.read() is None

    assert stored(exchange) == before
    await client.log_on(exchange.fix_port)
    assert client.messages[-1][34] == "3" and await client.sync() == []


async def test_a_second_connection_is_closed_in_silence_and_the_first_goes_on(serve):
    exchange = serve(FIX)
    first = await FixPeer("B1").log_on(exchange.fix_port)
    second = await FixPeer("B1").connect(exchange.fix_port)
    second.send("A", second.logon() + "141=Y|")
    assert await second.read() is None
    assert (await first.ask("D", order("a"))).pick(34, 39) == ("2", "0")


@versions
async def test_numbers_outlast_a_logout_and_a_restart_until_they_are_reset(serve, version):
    exchange = serve(FIX)
    client = await FixPeer("B1", version).log_on(exchange.fix_port, interval=17)
    assert client.messages[0].pick(8, 34, 49, 56, 98, 108, 141) == (
        version,
        "1",
        "OUTCRY",
        "B1",
        "0",
        "17",
        None,
    )
    await client.ask("B", "148=news|", "j")
    await client.log_out()
    exchange.restart()
    await client.log_on(exchange.fix_port)
    assert client.messages[-1][34] == "4" and await client.sync() == []

    client.number = 1
    assert (await client.ask("A", client.logon() + "141=Y|", "A")).pick(34, 141) == ("1", "Y")
    assert (await client.ask("2", "7=1|16=0|", "4")).pick(34, 36) == ("1", "2")  # the old j has gone
    await client.log_out()

    await client.connect(exchange.fix_port)
    client.send("A", client.logon(), number=1)
    assert (await client.expect("5"))[58] == "MsgSeqNum too low, expecting 4 but received 1"


@versions
async def test_a_message_with_only_its_checksum_wrong_is_dropped_and_uses_no_number(serve, version):
    exchange = serve(FIX)
    client = await FixPeer("B1", version).log_on(exchange.fix_port)
    client.writer.write(client.frame("D", order("a"), number=2).replace(b"11=a", b"11=b"))
    assert await client.sync() == []

    client.writer.write(client.frame("D", order("c")).replace(b"11=c", b"11=d"))
    client.send("D", order("e"))
    assert (await client.expect("2")).pick(7, 16) == ("3", "0")
    client.send("D", order("c"), number=3, header=f"43=Y|122={stamp(-1)}|")
    assert [report[11] for report in await client.sync()] == ["c", "e"]


@versions
async def test_a_resend_repeats_the_reports_and_fills_the_gaps_between(serve, version):
    exchange = serve(FIX)
    client = await FixPeer("B1", version).log_on(exchange.fix_port)
    await client.sync()  # 2
    first = await client.ask("D", order("a"))
    second = await client.ask("D", order("b"))
    await client.ask("V", f"262=v|263=0|264=1|267=2|269=0|269=1|146=1|55={S}|", "W")  # 5
    await client.ask("0", "55=XYZ|", "3")
    third = await client.ask("F", f"41=never|11=c|55={S}|54=1|60={stamp()}|", "9")
    await client.sync()  # 8

    client.send("2", "7=1|16=0|")
    again = await client.sync()
    assert [each.pick(35, 34, 36, 123) for each in again] == [
        ("4", "1", "3", "Y"),
        ("8", "3", None, None),
        ("8", "4", None, None),
        ("4", "5", "7", "Y"),
        ("9", "7", None, None),
        ("4", "8", "9", "Y"),
    ]
    assert all(each[43] == "Y" and each[122] <= each[52] for each in again)
    for original, copy in zip([first, second, third], [again[1], again[2], again[4]], strict=True):
        assert copy[122] == original[52]
        changed = {tag for tag, _ in set(copy.pairs) ^ set(original.pairs)}
        assert changed <= {9, 10, 43, 52, 122}
    assert client.messages[-1][34] == "9"

    client.send("2", "7=4|16=5|")
    assert [each.pick(35, 34, 36) for each in await client.sync()] == [("8", "4", None), ("4", "5", "6")]


async def test_session_faults_come_before_business_ones_and_a_clients_reject_is_logged(serve):
    exchange = serve(FIX)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    reject = await client.ask("D", order("a", series="NOPE", qty="+200"), "3")
    assert reject.pick(45, 371, 372, 373) == ("2", "38", "D", "6")
    assert (await client.ask("B", "148=news|", "j")).pick(45, 372, 380) == ("3", "B", "3")
    client.send("3", "45=2|58=not liked|")
    assert await client.sync() == []
    assert "not liked" in exchange.log.read_text()
    assert exchange.metric('outcry_refused_total{reason="fix_client_reject"}') == 1


@pytest.mark.long
async def test_a_silent_client_is_tested_and_then_cut_off(serve):
    client = await FixPeer("B1").log_on(serve(FIX).fix_port, interval=1)
    assert [message[35] for message in await all_until_closed(client)] in (["0", "1"], ["1"])  # if late


async def test_after_our_logout_nothing_is_sent_or_taken_and_the_connection_closes(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    client.send("0", number=1)
    client.send("D", order("a"))
    client.send("1", "112=x|")
    assert [message[35] for message in await all_until_closed(client)] == ["5"]
    assert exchange.items(f"/v1/books/{S}") == []


@pytest.mark.parametrize("logs_out", [True, False])
async def test_quotes_go_with_the_connection_and_orders_stay(serve, logs_out):
    exchange = serve(FIX, hal=False)
    maker = await FixPeer("MM1").log_on(exchange.fix_port)
    await maker.ask("D", order("a", price="0.90"))
    entry = f"299=e|55={S}|132=1.00|133=1.20|134=10|135=10|"
    assert (await maker.ask("i", f"117=q|296=1|302=s|311=XYZ|304=1|295=1|{entry}", "b"))[297] == "0"

    def prices():
        return sorted(level["price"] for level in exchange.items(f"/v1/books/{S}"))

    assert prices() == ["0.90", "1.00", "1.20"]
    if logs_out:
        await maker.log_out()
    maker.close()
    await eventually(lambda: prices() == ["0.90"])


async def test_the_tls_flags_cover_the_fix_port(serve, tmp_path):
    pem, authority, trust = tmp_path / "both.pem", trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    authority.configure_trust(trust)
    exchange = serve([*FIX, "--tls-cert", pem, "--tls-key", pem])
    plain = await FixPeer("B2").connect(exchange.fix_port)
    plain.send("A", plain.logon())
    assert await plain.read() is None
    client = await FixPeer("B1").log_on(exchange.fix_port, ssl=trust)
    assert (await client.ask("D", order("a")))[39] == "0"
    await client.log_out()


@versions
async def test_no_key_is_echoed_logged_or_stored(serve, version, back_end):
    exchange = serve(FIX)
    client, key = FixPeer("B1", version), key_of("B1")
    for body in client.logon(key=key_of("B2")), client.logon(0), client.logon() + client.logon():
        await client.connect(exchange.fix_port)
        client.send("A", body, number=1)
        await all_until_closed(client)
    await client.log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    for more in f"554={key}|554={key}|", f"95=1|96={key}|", f"925={key}|", f"{key}|":
        await client.ask("A", "98=0|108=30|" + more, "3")
    client.number = 1
    await client.ask("A", client.logon() + "141=Y|", "A")
    await client.ask("A", client.logon(), "5")
    exchange.kill()  # so that the write-ahead files are left. No record here is large enough to be compressed

    files = [path for path in exchange.log.parent.rglob("*") if path.is_file()]
    everything = repr(client.messages).encode() + b"".join(path.read_bytes() for path in files)
    assert b"login refused" in everything and (stored(exchange) or back_end == "nats")
    assert not [member for member in ROLES if key_of(member).encode() in everything]
