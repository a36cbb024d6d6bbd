"""For tests that run a real exchange and talk to it over its sockets."""

from tests.wire.accounts import account_of, sum_of
from tests.wire.commands import command, order, quote
from tests.wire.market import ROLES, S, T, key_of, many_series, market_text
from tests.wire.peer import Peer
from tests.wire.server import OUTCRY, Server, run_outcry
from tests.wire.waiting import PATIENCE, eventually, wait_for

__all__ = [
    "OUTCRY", "PATIENCE", "ROLES", "Peer", "S", "Server", "T", "account_of", "command", "eventually",
    "key_of", "many_series", "market_text", "order", "quote", "run_outcry", "sum_of", "wait_for",
]  # fmt: skip
