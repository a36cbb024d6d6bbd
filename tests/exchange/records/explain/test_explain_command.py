import json
import os
from pathlib import Path
from urllib.parse import quote as in_url

from tests.exchange.records.small_market import journal
from tests.wire import S, command, order, quote, run_outcry


async def test_over_http_and_on_the_command_line_while_the_server_runs(serve):
    exchange = serve(hal=False)
    for member in ("MM1", "MM2"):
        await (await exchange.login(member)).do(quote("1.00", "1.20"))
    fill = await (await exchange.login("B1")).do(order("a/\x1b[2J", "buy", 10), "fill")
    path = "/v1/explain/XYZ/a%2F%1B%5B2J"
    response = exchange.get(path, "B1")
    story = response.json()
    assert list(story) == ["member", "id", "class", "summary", "steps"]
    assert {tuple(step) for step in story["steps"]} == {("time", "rule", "text", "table")}
    assert "member B's quote" in response.text
    assert "MM" not in response.text
    assert exchange.get(path, "B2").json()["reason"] == "unknown_order"
    assert exchange.get(path).status_code == 401
    assert exchange.get(path, "B1", at="noon").status_code == 400
    assert "sold 5" in exchange.get("/v1/explain/XYZ/q", "MM1", series=S, at=fill["time"]).json()["summary"]
    printed = run_outcry("explain", *exchange.journal(), "B1", "a/\x1b[2J").stdout
    assert ("MM2's quote" in printed, "\x1b" in printed) == (True, False)


async def test_any_id_has_its_story_over_http(exchange):
    broker = await exchange.login("B1")
    for id in ("a", "a\nb", "a\n", "\r\n", "a/", "/a//b", "\x00", "%0A?#", " ", ".", "..", "a/../b"):
        await broker.do(order(id, "buy", 1, "1.00"))
        in_path = in_url(id, safe="").replace(".", "%2E")
        assert exchange.get(f"/v1/explain/XYZ/{in_path}", "B1").json()["id"] == id
        assert exchange.get("/v1/explain/XYZ", "B1", id=id).json()["id"] == id
    assert exchange.get("/v1/explain/XYZ", "B1").status_code == 400


def test_the_example_in_the_manual_is_what_the_command_prints(tmp_path):
    day = journal(algorithm="pro_rata")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30), at=1)
    day.send("MM1", command("respond", "r1", auction=1, qty=30, price="1.15"), at=1.2)
    day.send("MM2", command("respond", "r2", auction=1, qty=15, price="1.15"), at=1.6)
    data = day.finish().write(tmp_path)
    run = run_outcry("explain", data, "B1", "a", env=os.environ | {"COLUMNS": "100"})
    assert f"```text\n{run.stdout}```" in (Path(__file__).parents[4] / "docs/explain.md").read_text()
    assert json.loads(run_outcry("explain", data, "B1", "a", "--json").stdout)["class"] == "XYZ"
    missing = run_outcry("explain", data, "B1", "a", "--at", "2026-12-17T00:00")
    assert (missing.returncode, "has nothing of 'B1' with id 'a' by that time" in missing.stderr) == (2, True)
