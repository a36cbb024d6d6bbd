"""What a fresh engine must do, once the last one has raised an exception and been thrown away."""

from collections.abc import Sequence

from outcry.engine.engine import EXCHANGE
from outcry.journal.stamper import Stamper
from outcry.protocol import record
from outcry.protocol.commands import Command, name_of

Work = tuple[int, str, int, Sequence[Command]]  # time, sender, session, commands


def after_fault(stamper: Stamper, done: int, work: Work, refuses_rest: bool) -> list[Work]:
    """The commands that worked, a stand-in for the bad one, and the rest.

    The stamper had `done` entries before it was given `work`.
    """
    time, sender, session, commands = work
    redo: list[Work] = [(each.time, each.sender, each.session, [each.command]) for each in stamper.entries]
    bad, *rest = commands[sum(not isinstance(each.command, record.Wake) for each in stamper.entries[done:]) :]
    if not stamper.is_waking and sender != EXCHANGE and _refused(bad) is not bad:
        return [
            *redo,
            (time, sender, session, [_refused(bad), *(map(_refused, rest) if refuses_rest else rest)]),
        ]
    # A deadline or a disconnect cannot be refused. Give up whatever was pending, as of the last good instant.
    return [
        *redo,
        (0, EXCHANGE, 0, [record.Restart(abandon=True)]),
        (time, sender, session, [bad, *rest] if stamper.is_waking else rest),
    ]


def _refused(command: Command) -> Command:
    if not hasattr(command, "id") or isinstance(command, record.Failed):
        return command
    return record.Failed(name_of(type(command)), command.id, getattr(command, "request_id", None))
