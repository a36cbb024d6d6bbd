"""A user's text cannot drive the terminal, through any command."""

import json
import logging

from outcry.cli.terminal import PrintableFormatter
from tests.wire import key_of, market_text, order, quote, run_outcry

# Escape, its 8-bit form, delete, right-to-left override, line separator, and an invisible tag.
CONTROLS = "\x1b\x9b\x7f\u202e\u2028\U000e0041"
ID = f"é{CONTROLS}\n"


def output(*arguments):
    run = run_outcry(*arguments)
    printed = run.stdout + run.stderr
    assert not set(CONTROLS) & set(printed), arguments
    return printed


async def test_an_id_is_escaped_in_tables_stories_and_json(serve, tmp_path):
    exchange = serve(hal=False)
    await (await exchange.login("AW1")).do(quote("1.00", "1.15"))
    await (await exchange.login("B1")).do(order(ID, "buy", 1, "1.15"), "held")
    (tmp_path / "OPS.key").write_text(key_of("OPS"))
    assert "\\u202e" in output("admin", "--url", exchange.url, "--keys", tmp_path, "par")
    assert "\\u202e" in output("explain", exchange.data, "B1", ID)
    assert json.loads(output("explain", exchange.data, "B1", ID, "--json"))["id"] == ID
    assert not set(CONTROLS) & set(exchange.log.read_text())


def test_play_prints_the_same_id_in_escapes(tmp_path):
    market, script = tmp_path / "market.toml", tmp_path / "script.jsonl"
    market.write_text(market_text())
    script.write_text(json.dumps(order(ID, "buy", 1, "1.00") | {"from": "B1"}))
    assert json.loads(output("play", market, script).splitlines()[0])["id"] == ID


def test_a_path_is_escaped_in_news_and_in_errors(tmp_path):
    folder = tmp_path / CONTROLS
    assert "\\x1b" in output("audit", folder)
    assert "\\x1b" in output("init", folder)


def test_a_bots_log_keeps_each_message_to_a_line():
    record = logging.makeLogRecord({"msg": "filled %s", "args": ("a\x1b\n",)})
    assert PrintableFormatter().format(record) == "filled a\\x1b\\n"
