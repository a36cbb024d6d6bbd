"""The routes that show the market and a member's own business. One table serves them and describes them."""

from collections.abc import Awaitable, Callable
from typing import Any, Final

import msgspec

from outcry.protocol import events as e
from outcry.protocol import views as v
from outcry.protocol.codec import raw_items
from outcry.server.http.account import ACCOUNT
from outcry.server.http.routing import Call, Endpoint
from outcry.server.unit import ask_each


def _view(view: Any) -> Callable[[Call], Awaitable[object]]:
    """Ask the unit of the class that the path names, or else every unit that is up, and merge their rows."""

    async def serve(call: Call) -> object:
        router, request = call.router, call.request
        class_ = request.path_params.get("class")
        series = request.path_params.get("series") or request.query_params.get("series")
        units = router.units
        if class_ or view == "book":
            unit = router.classes[router.class_of(class_, series)]
            units = {unit: units[unit]}
        query = v.Query(view, class_, series, call.member, after=call.after, limit=call.limit)
        answers, down = await ask_each(units, query)
        rows: dict[str, msgspec.Raw] = {}
        for answer in reversed(answers):  # the first unit's row stands
            rows.update(zip(answer.cursors, raw_items(answer.items), strict=True))
        cursors = sorted(rows)[: call.limit]
        return v.Page(
            [rows[cursor] for cursor in cursors],
            cursors[-1] if len(rows) > call.limit else None,
            [] if view == "members" else router.classes_in(down),  # every unit knows every member
        )

    return serve


ENDPOINTS: Final = [
    Endpoint(
        "/v1/classes", "The classes, with their phase and settings", v.Page[v.ClassView], _view("classes")
    ),
    Endpoint(
        "/v1/classes/{class}/series", "A class's series, with their prices", v.Page[e.Top], _view("series")
    ),
    Endpoint(
        "/v1/classes/{class}/sales",
        "A class's last 1,000 sales, newest first",
        v.Page[e.LastSale],
        _view("sales"),
        parameters=("series", "after", "limit"),
    ),
    Endpoint(
        "/v1/classes/{class}/volumes",
        "The contracts traded today in each series that has traded",
        v.Page[v.VolumeView],
        _view("volumes"),
    ),
    Endpoint(
        "/v1/books/{series}",
        "A book's levels: bids, then offers, best first",
        v.Page[v.LevelView],
        _view("book"),
    ),
    Endpoint("/v1/orders", "Your open orders", v.Page[v.OrderView], _view("orders"), "own"),
    Endpoint(
        "/v1/positions",
        "Your net contracts in each series",
        v.Page[v.PositionView],
        _view("positions"),
        "own",
    ),
    ACCOUNT,
    Endpoint(
        "/v1/held", "The orders held at PAR and in booths", v.Page[v.OrderView], _view("held"), "supervision"
    ),
    Endpoint("/v1/members", "The members", v.Page[v.MemberView], _view("members"), "supervision"),
    Endpoint(
        "/v1/alerts", "The last 1,000 alerts, newest first", v.Page[e.Alert], _view("alerts"), "supervision"
    ),
]
