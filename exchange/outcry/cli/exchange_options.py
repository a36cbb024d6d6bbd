"""The flags of the commands that deal with several exchanges."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.cli.member_options import read_keys
from outcry.clients.address import DEFAULT_URL, socket_url
from outcry.clients.national.live import Access
from outcry.clients.national.participant import Membership, usual_name
from outcry.markets.national import RULES
from outcry.protocol.errors import OutcryError

_NAMED: Final = re.compile(r"([A-Za-z0-9][A-Za-z0-9_.-]{0,31})=(.*)")

Urls = Annotated[
    list[str] | None,
    typer.Option(
        "--url",
        metavar="[NAME=]URL",
        envvar="OUTCRY_URL",
        help="An exchange's address; may be repeated. Without names they are EX1, EX2 and so on.",
    ),
]
Exchanges = Annotated[
    int, typer.Option(min=1, max=len(RULES), help="This many exchanges with different rules, linked.")
]


def read_urls(flags: Sequence[str] | None) -> dict[str, str]:
    """By the exchange's name."""
    urls: dict[str, str] = {}
    for place, flag in enumerate(flags or [DEFAULT_URL]):
        name, address = named.groups() if (named := _NAMED.fullmatch(flag)) else (usual_name(place), flag)
        url = socket_url(address)
        if name in urls or url in urls.values():
            raise OutcryError(f"--url gives {name if name in urls else url} twice: give each exchange once")
        urls[name] = url
    return urls


def keys_at(exchange: str, urls: dict[str, str], keys: Path | None) -> Path | None:
    """Of several exchanges, one whose keys differ from the others' has them in a directory of its name."""
    own = (keys or Path("keys")) / exchange
    return own if len(urls) > 1 and os.path.isdir(own) else keys


def read_accesses(
    memberships: Sequence[Membership], urls: dict[str, str], keys: Path | None, wait: float
) -> dict[Membership, Access]:
    accesses = {}
    for name, url in urls.items():
        if members := [each.member for each in memberships if each.exchange == name]:
            for member, key in read_keys(members, keys_at(name, urls, keys)).items():
                accesses[Membership(name, member)] = Access(url, key, wait)
    return accesses
