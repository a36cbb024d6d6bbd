"""The client library. Bots are in `outcry.clients.bots`."""

from outcry.clients import spreads
from outcry.clients.client import Client
from outcry.clients.errors import Disconnected, EventsLost
from outcry.clients.view import Listing, OrderState, View
from outcry.protocol.errors import Refusal

__all__ = ["Client", "Disconnected", "EventsLost", "Listing", "OrderState", "Refusal", "View", "spreads"]
