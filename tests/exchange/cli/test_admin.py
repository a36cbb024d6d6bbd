import os
from unittest.mock import patch

from tests.wire import S, key_of, order, quote, run_outcry

A = "ABC300118C00020000"


def admin(exchange, *arguments, member="OPS", status=0):
    with patch.dict(os.environ, OUTCRY_KEY=key_of(member)):
        run = run_outcry("admin", "--url", exchange.url, "--member", member, *arguments)
    assert (run.returncode, "Traceback" in run.stderr) == (status, False), run.stderr
    return run.stdout + run.stderr


async def test_two_classes_through_two_days_with_a_halt_in_an_auction_and_a_restart_overnight(serve):
    abc = {"symbol": "ABC", "close": "20.00", "series": [A, "ABC261218C00020000"], "hal": False}
    exchange = serve(classes=[abc], start="pre_open", hal=False, aim_min_quoters=1, aim_period=600)
    maker, broker, other = [await exchange.login(member) for member in ("MM1", "B1", "B2")]
    await broker.subscribe("top", series=S)
    await maker.do(quote("1.00", "1.20"))
    await broker.do(order("opens", "buy", 10, "1.20"))
    await broker.expect("expected_open", price="1.20", qty=10)
    admin(exchange, "phase", "XYZ", "open")
    await broker.expect("fill", id="opens", qty=10, price="1.20", via="opening")

    cross = order("aim", "buy", 60, "1.10", mechanism="aim", contra_id="c", contra_origin="firm") | {
        "type": "cross"
    }
    await broker.do(cross)
    admin(exchange, "phase", "XYZ", "halted")
    await broker.expect("fill", id="aim", qty=60, price="1.10", via="aim")
    await other.do(order("abc", "sell", 5, "2.00", series=A, tif="gtc"))
    await broker.do(order("trades on", "buy", 1, "2.00", series=A), "fill")

    await broker.do(order("day", "buy", 1, "0.50"))
    await broker.do(order("first", "buy", 5, "0.90", tif="gtc"))
    await other.do(order("second", "buy", 5, "0.90", tif="gtc"))
    admin(exchange, "phase", "all", "closed")
    await broker.expect("cancelled", id="day", reason="close")
    exchange.restart()

    admin(exchange, "phase", "XYZ", "pre_open", "--close", "54.00")
    admin(exchange, "phase", "all", "open")
    days = [
        (each["symbol"], each["date"], each["series"], each["settings"]["close"])
        for each in exchange.items("/v1/classes")
    ]
    assert days == [("ABC", "2026-12-21", 1, "20.00"), ("XYZ", "2026-12-21", 2, "54.00")]
    broker, floor = await exchange.login("B1"), await exchange.login("FB")
    await floor.do(order("s", "sell", 5, "0.90"))
    await broker.expect("fill", id="first", qty=5)
    await broker.do(order("day", "buy", 4, "2.00", series=A), "fill")  # yesterday's id is free again
    assert run_outcry("audit", *exchange.journal()).returncode == 0


async def test_the_operator_works_par_and_the_kill_switch(serve):
    exchange = serve(hal=False)
    away, broker = await exchange.login("AW1"), await exchange.login("B1")
    await away.do(quote("1.00", "1.15"))
    await broker.do(order("[red]a", "buy", 10), "held")
    await broker.do(order("b", "buy", 10), "held")
    assert "[red]a" in admin(exchange, "par")
    admin(exchange, "release", "XYZ", "B1", "[red]a")
    await away.expect("linkage_order", qty=10)
    admin(exchange, "cancel", "XYZ", "B1", "b")
    await broker.expect("cancelled", id="b", reason="operator")
    admin(exchange, "kill", "B1")
    assert (await broker.do(order("c", "buy", 1, "1.00"), "rejected"))["reason"] == "killed"
    assert "kill switch of B1" in admin(exchange, "alerts")
    admin(exchange, "reinstate", "B1")
    await broker.do(order("c", "buy", 1, "1.00"))
    assert "role broker may not" in admin(exchange, "phase", "XYZ", "halted", member="B1", status=2)


async def test_the_operator_lists_configures_and_adds_members_with_no_restart(exchange, tmp_path):
    admin(exchange, "add-class", "NEW", "close=48.50", "strike_program=selected", "hal=false")
    admin(exchange, "list", "NEW", "NEW300118C00057500")
    assert "within 10.00" in admin(exchange, "list", "NEW", "NEW300118C00062500", status=2)
    admin(exchange, "set", "NEW", "strike_program=none", "overlays=customer,turner", "hal_exposure=0.5")
    assert "decertification" in admin(exchange, "alerts")
    assert "did you mean hal" in admin(exchange, "set", "NEW", "hall=true", status=2)
    assert "customer,turner" in admin(exchange, "set", "NEW")

    key_file = tmp_path / "MM9.key"
    admin(exchange, "add-member", "MM9", "market_maker", "appointments=NEW", "--key-file", key_file)
    assert key_file.stat().st_mode & 0o077 == 0
    maker = await exchange.login("MM9", key=key_file.read_text().strip())
    await maker.do(quote("1.00", "1.20", series=["NEW300118C00057500"], class_="NEW"))
    admin(exchange, "new-key", "MM9", "--key-file", tmp_path / "second.key")
    await maker.expect("rejected", reason="credentials_changed")
    await exchange.login("MM9", key=(tmp_path / "second.key").read_text().strip())


def test_the_login_options_may_follow_the_command_and_then_override(exchange, tmp_path):
    (tmp_path / "OPS.key").write_text(key_of("OPS"))
    after = ["--url", exchange.url, "--member", "OPS", "--keys", tmp_path]
    assert run_outcry("admin", "par", *after).stdout == "Nothing is held.\n"
    assert (
        run_outcry("admin", "--member", "B2", "kill", "B1", *after).stdout == "B1's kill switch is engaged.\n"
    )


async def test_the_operator_sets_a_stock_fees_and_limits_and_reads_an_account(serve):
    exchange = serve(hal=False)
    fees = ["fees.customer.removed=0.45", 'fees.stock={added = "-0.20"}']
    admin(exchange, "set", "XYZ", "stock=true", "index=false", "multipliers={XYZ = 150}", *fees)
    admin(exchange, "set-member", "B1", "max_position=500", "max_loss=9000", "latency=0.25", "trader=none")
    assert '"removed":"0.45"' in admin(exchange, "set", "XYZ")
    assert "not a liquidity" in admin(exchange, "set", "XYZ", "fees={firm = {made = 1}}", status=2)
    assert "a value already" in admin(exchange, "set", "XYZ", "fees=none", *fees, status=2)
    settings = next(each["settings"] for each in exchange.items("/v1/members", "OPS") if each["id"] == "B1")
    assert [settings[key] for key in ("max_position", "max_loss", "latency")] == [500, 9000, 0.25]

    seller, buyer = await exchange.login("B2"), await exchange.login("B1")
    await seller.do(order("a", "sell", 2, "1.00"), "booked")
    await buyer.do(order("b", "buy", 2), "fill")
    shown = admin(exchange, "account", "B1").splitlines()
    assert shown[1].split()[:3] == [S, "2", "1.00"]
    assert shown[2] == "Cash -300.90, after fees of 0.90. Profit at the marks -0.90."
    assert "NOBODY" in admin(exchange, "account", "NOBODY", status=2)
