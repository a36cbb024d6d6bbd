"""Making a change that has been checked, and putting it on record."""

import datetime as dt
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from outcry.engine.day.listing import add_series, add_standard_series, delist
from outcry.engine.day.settlement import close_out
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.quoting import withdraw_quotes
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, RECORD
from outcry.protocol.events import Alert
from outcry.protocol.settings import ClassSettings, MemberSettings, Table


def differences(before: Table, after: Table) -> dict[str, Any]:
    old = asdict(before)
    return {key: value for key, value in asdict(after).items() if value != old[key] and key != "pinned"}


def without_series(settings: ClassSettings) -> ClassSettings:
    return replace(settings, series=None if settings.series is None else ())


def record_changes(state: UnitState, subject: str, changes: dict[str, Any]) -> None:
    words = [
        "a new key" if key == "key_sha256" else f"{key} = {msgspec.json.encode(value).decode()}"
        for key, value in changes.items()
    ]
    _record(state, f"{subject}: {', '.join(words)}")


def _record(state: UnitState, text: str) -> None:
    state.shared.outbox.send(RECORD, record.Changed(text))


def create_class(state: UnitState, settings: ClassSettings, date: dt.date, follows_hours: bool) -> None:
    option_class = state.add_class(without_series(settings), date)
    if follows_hours:
        option_class.enter("closed")
        option_class.has_begun = False
    _record(state, f"class {settings.symbol}: added")
    option_class.send(PUBLIC, option_class.status())
    add_series(state, option_class, settings.series or ())
    add_standard_series(state, option_class)


def configure_class(state: UnitState, option_class: OptionClass, settings: ClassSettings) -> None:
    symbol, changes = option_class.symbol, differences(option_class.settings, settings)
    if not changes:
        option_class.settings = settings  # which may pin other keys
        return
    if option_class.settings.strike_program == "selected" and "strike_program" in changes:  # rule 12.3
        text = f"decertification notice: {symbol} is removed from the $2.50 strike program; its series stay"
        option_class.alert(Alert("decertification", text, None, "12.3"))
        _record(state, text)
    if option_class.stock is not None and not settings.stock:
        for each in option_class.member_states():
            each.quotes.pull("delisted", None, option_class.stock)
    option_class.configure(settings)
    record_changes(state, f"class {symbol}", changes)
    option_class.send(PUBLIC, option_class.status())


def remove_class(state: UnitState, option_class: OptionClass) -> None:
    for each in option_class.member_states():
        each.quotes.pull("unappointed")
    delist(state, option_class, option_class.books, "delisted")
    for each in option_class.member_states():
        if option_class.stock is not None and option_class.symbol in each.account.positions:
            close_out(option_class, each.account, option_class.stock)
    state.remove_class(option_class)
    _record(state, f"class {option_class.symbol}: removed")


def configure_member(state: UnitState, settings: MemberSettings) -> None:
    member = state.members.by_id.get(settings.id)
    if member is None or member.removed:
        _record(state, f"member {settings.id}: added as {settings.role}")
    elif member.settings == settings:
        return
    else:
        record_changes(state, f"member {member.id}", differences(member.settings, settings))
        for each in state.states_of(member):
            class_ = each.account.class_
            if member.role != settings.role or (member.is_maker and class_ not in settings.appointments):
                withdraw_quotes(state.classes[class_], each.quotes, "unappointed")
    state.members.configure(settings)
    status = record.MemberStatus(
        settings.id, settings.role, list(settings.appointments), settings.max_position
    )
    state.shared.outbox.send(RECORD, status)


def remove_member(state: UnitState, member: Member) -> None:
    state.members.remove(member)
    _record(state, f"member {member.id}: removed")
    state.shared.outbox.send(RECORD, record.MemberStatus(member.id, None, []))
