"""A member's account, summed over the units."""

from typing import Final

import msgspec

from outcry.protocol import views as v
from outcry.protocol.prices import dollars, money
from outcry.server.http.routing import Call, Endpoint
from outcry.server.unit import ask_each

_accounts: Final = msgspec.json.Decoder(list[v.AccountView]).decode


async def _account(call: Call) -> v.AccountView:
    router = call.router
    answers, down = await ask_each(router.units, v.Query("account", member=call.member, limit=1))
    parts = [part for answer in answers for part in _accounts(answer.items)]
    return v.AccountView(
        cash=dollars(sum(money(part.cash) for part in parts)),
        fees=dollars(sum(money(part.fees) for part in parts)),
        pnl=dollars(sum(money(part.pnl) for part in parts)),
        positions=sorted((each for part in parts for each in part.positions), key=lambda each: each.series),
        missing=router.classes_in(down),
    )


ACCOUNT: Final = Endpoint(
    "/v1/account",
    "Your cash, fees, profit and marked positions. An operator names a member",
    v.AccountView,
    _account,
    "own",
    ("member",),
)
