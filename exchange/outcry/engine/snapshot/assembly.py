"""Each part of the engine saves and loads itself, by name. This puts the parts together.

Stored snapshots must open in every later version. So a released key is never renamed or given a new
meaning, and a key that is added later is read with a default.
"""

import datetime as dt
from typing import Any, Final, NotRequired, TypedDict

import msgspec

from outcry.engine.book.book import BookSide
from outcry.engine.book.level import oldest_first
from outcry.engine.engine import Engine
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.registry import PARTS
from outcry.engine.state.interest import Interest, Places, SavedInterest
from outcry.engine.state.member_state import SavedMemberState
from outcry.engine.state.option_class import Numbers, OptionClass, SavedNumbers, SavedStanding
from outcry.engine.state.shared import SavedShared
from outcry.engine.state.unit import UnitState
from outcry.protocol.revisions import known_revision
from outcry.protocol.settings import ClassSettings, Market

FORMAT: Final = 2


class SavedClass(TypedDict):
    settings: Any
    date: str
    standing: SavedStanding
    series: list[str]
    members: dict[str, SavedMemberState]
    parts: dict[str, Any]
    interests: list[Any]  # orders and quotes, in their places


class SavedUnit(TypedDict):
    unit: int
    shared: SavedShared
    market: Any
    classes: list[SavedClass]
    removed_classes: dict[str, SavedNumbers]
    cancel_on_disconnect: list[int]
    lacks_cash: NotRequired[bool]


def save(engine: Engine) -> SavedUnit:
    """The result shares the engine's collections: encode it before the next command."""
    state = engine.state
    return {
        "unit": state.unit,
        "shared": state.shared.save(),
        "market": msgspec.to_builtins(state.market),
        "classes": [_save_class(each) for each in state.classes.values()],
        "removed_classes": {symbol: numbers.save() for symbol, numbers in state.removed_classes.items()},
        "cancel_on_disconnect": sorted(state.cancel_on_disconnect),
        "lacks_cash": state.lacks_cash,
    }


def _save_class(option_class: OptionClass) -> SavedClass:
    places = Places([])
    return {
        "settings": msgspec.to_builtins(option_class.settings),
        "date": option_class.date.isoformat(),
        "standing": option_class.save(),
        "series": list(option_class.books),
        "members": {id: each.save(places) for id, each in option_class.members.items()},
        "parts": {name: option_class.part(kind).save(places) for name, kind in PARTS.items()},
        "interests": [each.save() for each in places.interests],  # last, now that all have a place
    }


def load(saved: SavedUnit) -> Engine:
    """An engine that goes on exactly as the saved one would have."""
    engine = Engine(saved["unit"], known_revision(saved["shared"]["revision"]))
    state = engine.state
    state.shared.load(saved["shared"])
    state.market = msgspec.convert(saved["market"], Market)
    state.cancel_on_disconnect = set(saved["cancel_on_disconnect"])
    state.lacks_cash = saved.get("lacks_cash", True)
    for each in saved["classes"]:
        _load_class(state, each)
    for symbol, numbers in saved["removed_classes"].items():
        state.removed_classes.setdefault(symbol, Numbers()).load(numbers)
    state.shared.changes.watched.clear()  # the saved engine had done its reviews
    return engine


def _load_class(state: UnitState, saved: SavedClass) -> None:
    settings = msgspec.convert(saved["settings"], ClassSettings)
    option_class = state.add_class(settings, dt.date.fromisoformat(saved["date"]))
    state.add_books(option_class, saved["series"])
    option_class.load(saved["standing"])
    members = {id: option_class.state_of(state.members.by_id[id]) for id in saved["members"]}
    places, parts = Places([]), dict(saved["parts"])
    option_class.part(ComplexBook).load(parts.pop("packages"), places)  # first, as orders rest in its books

    for each in saved["interests"]:
        owner, side = members[each["member"]], _side_of(option_class, each)
        interest: Interest = (
            owner.orders.load_order(each, side) if "order_id" in each else owner.quotes.load_quote(each, side)
        )
        places.interests.append(interest)
    booked = {
        one: each for one, each in zip(places.interests, saved["interests"], strict=True) if each["is_booked"]
    }
    for interest in sorted(booked, key=oldest_first):
        interest.book_again(booked[interest])

    for id, member in saved["members"].items():
        members[id].load(member, places, option_class.books)
    for name, part in parts.items():
        option_class.part(PARTS[name]).load(part, places)


def _side_of(option_class: OptionClass, saved: SavedInterest) -> BookSide[Interest]:
    symbol = saved["book"]
    book = option_class.book_of(symbol) or option_class.part(ComplexBook).books.get(symbol)
    # A delisted series can still have an order that waits for a Linkage report.
    return (book or option_class.new_book(symbol)).side(saved["book_side"])
