"""The operator's commands that add or change a class or a member."""

import datetime as dt
from typing import Final

from msgspec.structs import asdict

from outcry.engine.admin.changes import configure_class, configure_member, create_class
from outcry.engine.admin.checks import check_changes
from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted
from outcry.protocol.revisions import SETTLING
from outcry.protocol.settings import as_given, read_class, read_member

_FIXED_KEYS: Final = ("symbol", "series", "unit", "start")
_KEYS_OF_REVISION_3: Final = {
    "stock", "index", "multipliers", "fees", "max_position", "max_loss", "trader", "latency", "contestant",
    "qcc", "coa", "coa_origins", "coa_period", "rulebook",
}  # fmt: skip


def add_class(state: UnitState, operator: Member, command: c.AddClass) -> None:
    if command.class_ in state.classes:
        text = f"class {command.class_} is already listed: change its settings instead"
        raise Refusal("already_listed", text)
    _check_revision(state, command.settings)
    settings = read_class({"unit": state.unit, **command.settings, "symbol": command.class_})
    if settings.unit != state.unit:
        raise Refusal("bad_setting", f"unit {settings.unit} is not running here: leave unit out")
    check_changes(state, state.market, [settings], [])

    operator.tell(Accepted(command.id, "add_class", class_=settings.symbol))
    today = dt.date(1970, 1, 1) + dt.timedelta(microseconds=state.clock.now)
    date = max([each.date for each in state.classes.values()], default=state.market.date or today)
    create_class(state, settings, date, follows_hours=False)


def set_class(state: UnitState, operator: Member, command: c.SetClass) -> None:
    option_class = state.find_class(command.class_)
    for key in _FIXED_KEYS:
        if key in command.settings:
            raise Refusal(
                "bad_setting", f"class {option_class.symbol}: {key} cannot be changed while running"
            )
    _check_revision(state, command.settings)
    settings = read_class(as_given(option_class.settings) | command.settings)
    check_changes(state, state.market, [settings], [])

    operator.tell(Accepted(command.id, "set_class", class_=option_class.symbol))
    configure_class(state, option_class, settings)


def set_member(state: UnitState, operator: Member, command: c.SetMember) -> None:
    _check_revision(state, command.settings)
    current = state.members.by_id.get(command.member)
    base = asdict(current.settings) if current is not None and not current.removed else {}
    settings = read_member(base | command.settings | {"id": command.member})
    check_changes(state, state.market, [], [settings])
    if state.members.with_role("operator") == [current] and settings.role != "operator":
        raise Refusal("bad_setting", f"{settings.id} is the only operator: add another first")

    operator.tell(Accepted(command.id, "set_member"))
    configure_member(state, settings)


def _check_revision(state: UnitState, settings: c.Settings) -> None:
    """An older version refused these keys as unknown, and its journal must replay as it ran."""
    newer = sorted(_KEYS_OF_REVISION_3.intersection(settings))
    if newer and state.shared.revision < SETTLING:
        raise Refusal("bad_setting", f"{newer[0]} needs revision {SETTLING} of the rules")
