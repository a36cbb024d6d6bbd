"""The market that the wire tests trade in: class XYZ, and a member of each role."""

import datetime as dt
import json

from outcry.protocol.keys import hash_key

S = "XYZ300118C00050000"
T = "XYZ300118C00055000"
ROLES = {
    **dict.fromkeys(["MM1", "MM2", "MM3", "MMX"], "market_maker"),
    **dict.fromkeys(["B1", "B2"], "broker"),
    "FB": "floor_broker",
    "AW1": "away",
    "OPS": "operator",
    "WATCH": "observer",
}


def key_of(member):
    return f"secret-of-{member}"


def market_text(classes=None, members=None, top="date = 2026-12-18\n", **settings):
    """Class XYZ with `settings`, any more `classes`, and one member of each role, as `members` says."""
    tables = [("classes", {"symbol": "XYZ", "close": "50.00", "series": [S, T], **settings})]
    tables += [("classes", each) for each in classes or []]
    symbols = [table["symbol"] for _, table in tables]
    for member, role in ROLES.items():
        table = {"id": member, "role": role, "key_sha256": hash_key(key_of(member)), "sam_disclosure": True}
        if role == "market_maker" and member != "MMX":
            table["appointments"] = symbols
        tables.append(("members", table | (members or {}).get(member, {})))
    return top + "".join(
        f"\n[[{name}]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in table.items() if v is not None)
        for name, table in tables
    )


def many_series(count):
    expiries = [dt.date(2030, 1, 4) + dt.timedelta(weeks=week) for week in range(count // 500 + 1)]
    return [f"XYZ{day:%y%m%d}C{strike * 1000:08d}" for day in expiries for strike in range(1, 501)][:count]
