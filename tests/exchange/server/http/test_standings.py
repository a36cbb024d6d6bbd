import asyncio
from types import SimpleNamespace

from outcry.protocol.codec import encode
from outcry.protocol.views import Answer, Problem, StandingView
from outcry.server.http.routing import Call
from outcry.server.http.standings import standings_endpoint
from tests.wire import order, quote

CONTESTANTS = {"MM1": {"contestant": "Zoë"}, "MM2": {"contestant": "<b>"}, "B1": {"contestant": "Bo"}}


async def test_only_contestants_are_ranked_and_anyone_may_look(serve):
    """B1 pays 1.20 for 10 calls that are marked at 1.10, and B2 for 5."""
    exchange = serve(hal=False, members=CONTESTANTS)
    assert [each["rank"] for each in exchange.get("/v1/standings").json()["items"]] == [1, 1, 1]
    await (await exchange.login("MM1")).do(quote("1.00", "1.20", 50))
    await (await exchange.login("B1")).do(order("a", "buy", 10), "fill")
    await (await exchange.login("B2")).do(order("a", "buy", 5), "fill")
    assert exchange.get("/v1/standings").json()["items"] == [
        {"rank": 1, "member": "MM1", "name": "Zoë", "pnl": "150.00", "killed": False},
        {"rank": 2, "member": "MM2", "name": "<b>", "pnl": "0.00", "killed": False},
        {"rank": 3, "member": "B1", "name": "Bo", "pnl": "-100.00", "killed": False},
    ]
    await (await exchange.login("OPS")).do(
        {"type": "set_member", "id": "s", "member": "B2", "settings": {"contestant": "Al"}}
    )
    first = exchange.get("/v1/standings", limit=2).json()
    second = exchange.get("/v1/standings", limit=2, after=first["next"]).json()
    assert ([each["name"] for each in second["items"]], second["next"]) == (["Al", "Bo"], None)
    assert exchange.get("/v1/standings", after="x").status_code == 400
    assert "/v1/standings" in exchange.get("/openapi.json").json()["paths"]


class Unit:
    def __init__(self, **pnls):
        self.items = encode([StandingView(id, id, pnl, False) for id, pnl in pnls.items()])
        self.problem = None if pnls else Problem("unit_down", "")
        self.questions = 0

    def ask(self, query, reply):
        self.questions += 1
        reply(Answer(self.items, problem=self.problem))


async def test_units_are_added_up_and_a_crowd_of_callers_shares_a_count():
    units = {1: Unit(A="9.00", B="1.50"), 2: Unit(A="-10.00", B="0.25"), 3: Unit()}
    router = SimpleNamespace(units=units, classes_in=lambda down: [f"U{unit}" for unit in down])
    serve = standings_endpoint().serve
    pages = await asyncio.gather(*(serve(Call(router, None, None, "", 10, None)) for _ in range(200)))
    assert [(each.member, each.pnl) for each in pages[-1].items] == [("B", "1.75"), ("A", "-1.00")]
    assert pages[-1].missing == ["U3"]
    assert units[1].questions <= 2  # the first caller's, and one for any who came after it had begun
