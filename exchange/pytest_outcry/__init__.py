"""The `outcry_exchange` fixture. Every pytest run loads this, so it imports Outcry only when it is used.

It lies outside `outcry` because pytest rewrites the asserts in the whole of a plugin's top-level package.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest


class RunningExchange(NamedTuple):
    url: str  # for `Client` and `run_bot`
    keys: dict[str, str]  # by member
    http: str  # for the routes and the console
    data: Path  # the journal's directory


@pytest.fixture
def outcry_exchange(tmp_path_factory: pytest.TempPathFactory) -> Iterator[RunningExchange]:
    """A fresh exchange with the market of `outcry init`, on a free port: see `url` and `keys[member]`."""
    from outcry.cli.demo.processes import Processes
    from outcry.clients.address import socket_url
    from outcry.markets.starter import write_starter
    from outcry.protocol.errors import OutcryError

    folder = tmp_path_factory.mktemp("outcry")
    with ExitStack() as stack:
        try:
            starter, processes = write_starter(folder), stack.enter_context(Processes(folder))
            http = processes.serve_now(starter.market_path, folder / "data")
        except OutcryError as error:
            raise pytest.fail.Exception(f"outcry_exchange could not start: {error}", pytrace=False) from None
        yield RunningExchange(socket_url(http), starter.keys, http, folder / "data")
