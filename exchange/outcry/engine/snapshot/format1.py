"""Turns a snapshot in format 1, which version 0.1.0 wrote, into format 2."""

from collections import Counter
from typing import Any, Final

Saved = dict[str, Any]

# Format 1 held each order, quote and away quote as an array.
_INTEREST: Final = (
    "member", "id", "order_id", "book", "half_sign", "sign", "rank", "price", "origin", "tif", "solicited",
    "booth", "session", "filled", "leaves", "free", "size", "out", "cancelling", "priority", "since",
    "is_turner", "is_booked", "is_current", "auction", "quoted",
)  # fmt: skip
_AWAY: Final = ("series", "sign", "venue", "rank", "qty", "priority", "session")
_UNCHANGED: Final = (
    "member", "id", "origin", "book", "rank", "sign", "session", "priority", "is_turner", "is_booked",
    "filled", "leaves", "cancelling",
)  # fmt: skip


def upgrade(old: Saved) -> Any:
    return {
        "unit": old["unit"],
        "shared": {
            **_pick(old, "now", "timers_set", "last_order_id", "last_priority"),
            "revision": 1,
            "members": _pick(old, "members", "alerts"),
        },
        "market": old["market"],
        "classes": [_class(each) for each in old["pits"]],
        "removed_classes": {symbol: _numbers(numbers) for symbol, numbers in old["retired"].items()},
        "cancel_on_disconnect": old["cancel_on_disconnect"],
    }


def _class(old: Saved) -> Saved:
    interests = [dict(zip(_INTEREST, each, strict=False)) for each in old["orders"]]
    members = {seat["member"]: _member(seat) for seat in old["seats"]}
    for place, each in enumerate(interests):
        if each["is_current"]:
            member = members[each["member"]]
            (member["orders"]["open"] if each["order_id"] else member["quotes"]["standing"]).append(place)
    for place, desk, qty in old["held"]:
        members[interests[place]["member"]]["orders"]["held"].append(
            {"order": place, "desk": desk, "qty": qty}
        )
    for away in [dict(zip(_AWAY, each, strict=True)) for each in old["away"]]:
        quote = _pick(away, "series", "rank", "qty", "priority", "session") | {"side": _side(away["sign"])}
        members[away["venue"]]["quotes"]["away"].append(quote)
    routed: Counter[int] = Counter()
    for route in old["routes"]:
        routed[route["order"]] += route["qty"]
    return {
        **_pick(old, "settings", "date", "series"),
        "standing": _pick(old, "phase", "has_begun", "opened_at", "sales")
        | {"numbers": _numbers(old["numbers"])},
        "members": members,
        "parts": _parts(old),
        "interests": [_interest(each, routed[place]) for place, each in enumerate(interests)],
    }


def _member(seat: Saved) -> Saved:
    fills = [{"time": time, "qty": qty, "parts": parts} for time, qty, parts in seat["risk_fills"]]
    return {
        "positions": seat["positions"],
        "orders": _pick(seat, "taken_ids", "taken_requests", "has_principal") | {"open": [], "held": []},
        "quotes": {"standing": [], "away": [], "risk": {"fills": fills, "is_tripped": seat["risk_tripped"]}},
    }


def _interest(old: Saved, routed: int) -> Saved:
    new = _pick(old, *_UNCHANGED) | {
        "book_side": _side(old["half_sign"]),
        "working": old["free"],
        "resting": old["size"],
        "lent": old["out"] - routed,
    }
    if old["order_id"] == 0:
        return new | {"quoted": old.get("quoted") or old["filled"] + old["leaves"]}
    instructions = _pick(old, "tif", "solicited", "booth")
    times = {"arrived_at": old["since"], "exposed_from": old["since"], "hidden_at": None}
    return new | _pick(old, "order_id", "price") | times | {"instructions": instructions, "routed": routed}


def _parts(old: Saved) -> Saved:
    return {
        "packages": [dict(legs) for legs in old["packages"]],
        "locks": {series: _timer(deadline) for series, deadline in old["locks"]},
        "routes": [
            _pick(each, "number", "order", "venue", "rank", "qty") | {"timer": _timer(each["deadline"])}
            for each in old["routes"]
        ],
        "auctions": [_auction(each, old["settings"]) for each in old["auctions"]],
        "early_ends": {seat["member"]: seat["early_ends"] for seat in old["seats"] if seat["early_ends"]},
        "withdrawn_size_quotes": [
            {"member": seat["member"], "series": series, "sign": sign, "rank": rank}
            for seat in old["seats"]
            for series, sign, rank in seat["withdrawn_size_quotes"]
        ],
    }


def _auction(old: Saved, settings: Saved) -> Saved:
    own = dict(old["mechanism"])
    mechanism = own.pop("type")
    contras = [own.pop("contra")] if "contra" in own else own.pop("contras", [])
    if mechanism == "hal":
        period = own.get("allocation_period")
        own = _pick(own, "exposed", "initial_rank", "initial_makers") | {
            "allocation_period": settings["hal_allocation"] if period is None else period,
            "has_uncommitted": own["uncommitted"],
            "prints": [{"rank": rank, "qty": qty, "trade": trade} for rank, qty, trade in own["prints"]],
            "loans": [{"response": response, "lender": lender} for response, lender in own["lenders"]],
        }
    return _pick(old, "number", "order", "responses", "traded") | {
        "mechanism": mechanism,
        "crowd": old["entitled"],
        "contras": contras,
        "notice": None,
        "timer": _timer(old["deadline"]),
        "own": own,
    }


def _pick(old: Saved, *keys: str) -> Saved:
    return {key: old[key] for key in keys}


def _side(sign: int) -> str:
    return "buy" if sign > 0 else "sell"


def _timer(deadline: list[int]) -> Saved:
    return dict(zip(("due", "number"), deadline, strict=True))


def _numbers(numbers: list[int]) -> Saved:
    return dict(zip(("auction", "linkage", "trade"), numbers, strict=True))
