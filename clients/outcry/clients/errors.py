"""What can go wrong between a client and the exchange."""

from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.events import Rejected


class Disconnected(OutcryError):
    """There is no session: it could not be opened, was given up, or was closed."""


class EventsLost(OutcryError):
    """The program read events more slowly than they came, and the oldest were dropped."""


def refusal_in(event: Rejected) -> Refusal:
    return Refusal(event.reason, event.text, event.rule)
