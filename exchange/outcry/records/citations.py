"""The two facts that a stored event gives only through the rule that it cites.

Rule numbers are for people. Whatever else is asked of an event is answered by its fields, or by the
events around it. Give a new fact a field of its own, and not a line here.
"""

from enum import Enum, auto
from typing import Final

from outcry.protocol import events as e


class Fact(Enum):
    # The class's last `class_status` says so too, but may lie in an archive, or far back from a story.
    BOOKED_FOR_THE_OPENING = auto()
    # An order that ends an AIM may be partly booked, and its fill does not say which part traded.
    MET_AT_THE_MIDPOINT = auto()


_FACTS: Final[dict[str | None, Fact]] = {"13.1": Fact.BOOKED_FOR_THE_OPENING, "9.5": Fact.MET_AT_THE_MIDPOINT}


def cited(event: e.Booked | e.Fill) -> Fact | None:
    return _FACTS.get(event.rule)
