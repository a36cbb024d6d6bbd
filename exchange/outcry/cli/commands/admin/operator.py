"""The operator's link to a running exchange: commands over the socket, and lists over HTTP."""

import asyncio
import base64
import datetime as dt
from collections.abc import Awaitable, Callable, Iterator
from http.client import HTTPException
from pathlib import Path
from typing import Any, TypeVar
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import msgspec

from outcry.cli.member_options import read_keys
from outcry.clients import Client
from outcry.clients.address import socket_url
from outcry.protocol.commands import Command, SetPhase
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.views import AccountView, Page, Problem

T = TypeVar("T")


class Operator:
    def __init__(self, url: str, member: str, keys: Path | None) -> None:
        self.url = url
        self.member = member
        self.keys = keys
        self.missing: set[str] = set()  # the classes that a list left out, because their unit is down

    def key(self) -> str:
        return read_keys([self.member], self.keys)[self.member]

    def send(self, command: Command) -> None:
        """Return once the exchange has stored the command; raise if it refuses."""
        self._in_session(lambda client: client.request(command))

    def set_phase(self, command: SetPhase) -> dt.date:
        """Return the class's trading date, which leaving `closed` may have moved."""

        async def change(client: Client) -> dt.date:
            await client.request(command)
            await client.subscribe("classes", command.class_)  # its snapshot comes after the change
            return client.view.classes[command.class_].date

        return self._in_session(change)

    def _in_session(self, job: Callable[[Client], Awaitable[T]]) -> T:
        async def run() -> T:
            async with Client(self.url, self.member, self.key(), retry_for=5) as client:
                return await job(client)

        return asyncio.run(run())

    def rows(self, path: str) -> list[dict[str, Any]]:
        """Each exact value replaces its stand-in. An exchange of version 0.1.0 cannot be asked for them."""
        rows = [row for page in self._pages(path) for row in page.items]
        return [{field.removeprefix("exact_"): value for field, value in row.items()} for row in rows]

    def check_nothing_missing(self, outcome: str) -> None:
        if self.missing:
            raise OutcryError(f"{outcome}: the unit that has {', '.join(sorted(self.missing))} is down")

    def account(self, member: str) -> AccountView:
        account = self._get("/v1/account", {"member": member}, AccountView)
        self.missing.update(account.missing)
        return account

    def _pages(self, path: str) -> Iterator[Page[dict[str, Any]]]:
        after: str | None = ""
        while after is not None:
            page = self._get(path, {"after": after}, Page[dict[str, Any]])
            self.missing.update(page.missing)
            yield page
            after = page.next

    def _get(self, path: str, parameters: dict[str, str], kind: type[T]) -> T:
        address = socket_url(self.url).replace("ws", "http", 1).removesuffix("/v1/ws") + path
        credentials = base64.b64encode(f"{self.member}:{self.key()}".encode()).decode()
        query = urlencode(parameters, errors="replace")
        request = Request(f"{address}?{query}", None, {"Authorization": f"Basic {credentials}"})
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
                return msgspec.json.decode(response.read(), type=kind)
        except HTTPError as error:
            raise _refusal(address, error) from None
        except (HTTPException, msgspec.DecodeError):
            raise OutcryError(f"{address} does not answer as an exchange would: check --url") from None
        except OSError as error:
            raise OutcryError(f"cannot read {address}: {error}. Is the exchange running there?") from None


def _refusal(address: str, error: HTTPError) -> OutcryError:
    try:
        problem = msgspec.json.decode(error.read(), type=Problem)
    except msgspec.DecodeError:
        return OutcryError(f"{address} answered {error.code} {error.reason}: check --url")
    return Refusal(problem.reason, problem.text)
