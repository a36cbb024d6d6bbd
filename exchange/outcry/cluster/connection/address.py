"""The URL that names a cluster: its NATS servers, how to log in to them, and the exchange's name there."""

import os
import re
from dataclasses import dataclass, field
from typing import Final
from urllib.parse import unquote

from outcry.protocol.errors import OutcryError

_SERVER: Final = re.compile(
    r"(?:(?P<scheme>nats|tls)://)?(?:(?P<user>[^:@/]*)(?::(?P<password>[^/]*))?@)?"
    r"(?P<host>[\w.-]+|\[[0-9a-fA-F:]+\])(?::(?P<port>\d{1,5}))?(?:/(?P<name>[A-Za-z0-9-]{0,40}))?"
)


@dataclass(frozen=True)
class Address:
    """A `user` with no `password` is a token. Neither is ever shown."""

    servers: tuple[str, ...]
    name: str
    user: str | None = field(repr=False)
    password: str | None = field(repr=False)

    def __str__(self) -> str:
        others = [each.partition("://")[2] for each in self.servers[1:]]
        return f"{','.join([self.servers[0], *others])}/{self.name}"


def parse_address(url: str) -> Address:
    parts = [match for part in url.split(",") if (match := _SERVER.fullmatch(part.strip()))]
    is_whole = len(parts) == url.count(",") + 1 and parts[0]["scheme"]
    if not is_whole or any(int(each["port"] or 0) > 65535 for each in parts):
        raise OutcryError(  # without the URL itself, which may hold a password
            "the NATS URL must be like nats://USER:PASSWORD@HOST:4222,HOST:4222/NAME, where only one HOST is "
            "needed. NAME is letters, digits and hyphens; percent-encode any , or / in PASSWORD"
        )
    first = parts[0]
    servers = tuple(f"{first['scheme']}://{each['host']}:{each['port'] or 4222}" for each in parts)
    name = parts[-1]["name"] or first["name"] or "outcry"
    if first["user"]:
        password = first["password"] and unquote(first["password"])
        return Address(servers, name, unquote(first["user"]), password)
    return Address(servers, name, os.environ.get("NATS_USER"), os.environ.get("NATS_PASSWORD"))
