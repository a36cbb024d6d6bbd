"""The route that tells a member the story of its own order."""

import asyncio
from collections.abc import Callable, Sequence

from outcry.journal.store import Reader
from outcry.protocol.errors import Refusal
from outcry.protocol.symbols import parse_series
from outcry.records.explain import Story, StoryQuery, explain, read_time
from outcry.server.http.routing import Call, Endpoint


def explain_endpoints(readers: Callable[[], Sequence[Reader]]) -> list[Endpoint]:
    turn = asyncio.Semaphore(2)  # so few cannot crowd out trading, and one member takes only one

    async def serve(call: Call) -> Story:
        path, query = call.request.path_params, call.request.query_params
        id = path.get("id") or query.get("id")
        if not id:
            raise Refusal(
                "bad_field", "give the id of your order or quote, in the path or as the parameter id"
            )
        series = str(parse_series(query["series"])) if query.get("series") else None
        at = read_time(query["at"]) if query.get("at") else None
        wanted = StoryQuery(call.member or "", id, path["class"], series, at=at)
        async with call.share.reading_journal, turn:
            return await asyncio.to_thread(explain, readers(), wanted, names_others=False)

    summary = "The story of your order or quote, each step with its rule"
    return [
        Endpoint("/v1/explain/{class}/{id}", summary, Story, serve, "own", ("series", "at")),
        # A browser takes the ids "." and ".." out of a path, however they are spelt.
        Endpoint("/v1/explain/{class}", summary, Story, serve, "own", ("id", "series", "at")),
    ]
