"""Starts the exchange, the away venues and the bots, and shows the market until it is time to stop."""

import asyncio
import contextlib
import re
import shlex
import shutil
import sys
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple

from rich.console import Console
from rich.live import Live

from outcry.cli.demo.activity import Activity, Display
from outcry.cli.demo.fix_settings import write_settings
from outcry.cli.demo.national import NationalDisplay
from outcry.cli.demo.processes import LISTENING, Processes
from outcry.clients import Client
from outcry.clients.address import DEFAULT_URL, socket_url
from outcry.clients.bots.live import run_together
from outcry.markets.key_files import read_key
from outcry.markets.national import RULES
from outcry.protocol.events import Top
from outcry.records.text import printable
from outcry.server.process.event_loop import on_stop_signal

_LOGGED_IN: Final = re.compile(" is logged in ")
_FIX_PORT: Final = re.compile(r"^listening for FIX .*:([0-9]+)\n", re.MULTILINE)
_REDRAW_SECONDS: Final = 0.5
_SPAN: Final = 120  # seconds: nobody should have to watch for long to see the news or the crash


@dataclass(frozen=True)
class Demo:
    """`directory` holds a market as `outcry init` writes it."""

    directory: Path
    port: int
    seed: int
    seconds: float | None
    scenario: str
    prices: Path | None
    fix_port: int  # the first exchange's. Any other takes a free one
    linked: dict[str, Path] = field(default_factory=dict)  # the market files, if there are several exchanges

    def servers(self) -> dict[str, list[object]]:
        """The command for each exchange."""
        markets = self.linked or {"exchange": self.market}
        return {
            name: [
                *("serve", market, "--data", self.directory / (name if self.linked else "data")),
                *("--port", self.port and self.port + place, "--fix-port", 0 if place else self.fix_port),
            ]
            for place, (name, market) in enumerate(markets.items())
        }

    def traders(self) -> dict[str, list[object]]:
        """The command for each process of bots."""
        world: list[object] = [
            "--scenario",
            self.scenario,
            "--span",
            min(max(self.seconds or _SPAN, 1), _SPAN),
        ]
        world += ["--prices", self.prices.absolute()] if self.prices else []
        return {  # tighter venues than usual, so that a short run shows orders being routed away
            "away": ["away", "--better", 0.3, *world],
            "makers": ["bot", "maker"],
            "brokers": ["bot", "broker", "--scenario", self.scenario],
        }

    @property
    def market(self) -> Path:
        return self.directory / "market.toml"

    @property
    def keys(self) -> Path:
        return self.directory / "keys"

    @property
    def fix_settings(self) -> Path:
        return self.keys / "GUEST.cfg"

    def key(self, member: str) -> str:
        return read_key(self.keys / f"{member}.key")


class _Watched(NamedTuple):
    address: str
    client: Client
    activity: Activity


async def run_demo(demo: Demo) -> None:
    with Processes(demo.directory / "logs") as processes, contextlib.suppress(asyncio.CancelledError):
        running = asyncio.create_task(_run(demo, processes))
        on_stop_signal(running.cancel, "SIGINT", "SIGHUP")
        await running


async def _run(demo: Demo, processes: Processes) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    for name, arguments in demo.servers().items():
        processes.start(name, *arguments)
    addresses = {name: (await processes.wait_for_output(name, LISTENING))[1] for name in demo.servers()}
    shared = [*_url_flags(addresses), "--keys", demo.keys]
    if demo.linked:
        processes.start("link", "link", *shared, "--state", demo.directory / "link.json")
    for name, arguments in demo.traders().items():
        processes.start(name, *arguments, *shared, "--market", demo.market, "--seed", demo.seed)
    fix_ports = {name: int((await processes.wait_for_output(name, _FIX_PORT))[1]) for name in addresses}
    settings = write_settings(
        demo.fix_settings,
        next(iter(fix_ports.values())),
        "GUEST",
        demo.key("GUEST"),
        demo.directory / "quickfix",
    )
    console.print("\n".join(map(printable, [f"# {demo.fix_settings}", *settings.splitlines(), ""])))
    greeting = _greeting(demo, addresses, fix_ports)
    console.print(greeting)
    for name in demo.traders():  # so that a slow start does not use up `seconds`
        await processes.wait_for_output(name, _LOGGED_IN)
    async with contextlib.AsyncExitStack() as stack:
        watched = {}
        for name, address in addresses.items():
            client = await stack.enter_async_context(Client(address, "WATCH", demo.key("WATCH")))
            watched[name] = _Watched(address, client, Activity(client.view))
        activities = {name: each.activity for name, each in watched.items()}
        display = NationalDisplay(activities) if demo.linked else activities["exchange"]
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(demo.seconds):
                    await _watch(watched.values(), display, processes, console, len(greeting.splitlines()))
            await _read_counts(watched.values())
        finally:
            console.print()
            console.print(display.summary())


async def _watch(
    watched: Collection[_Watched], display: Display, processes: Processes, console: Console, lines_above: int
) -> None:
    """On a terminal the display is redrawn in place. Anywhere else the tape is printed line by line."""
    printer = None if console.is_terminal else console
    reading = asyncio.create_task(
        run_together(*(_read(each.client, each.activity, printer) for each in watched))
    )
    live = Live(console=console, auto_refresh=False, transient=True)
    try:
        with live if console.is_terminal else contextlib.nullcontext():
            while not reading.done():
                processes.check()
                await _read_counts(watched)
                live.update(display.render(console.height - lines_above - 2), refresh=console.is_terminal)
                await asyncio.sleep(_REDRAW_SECONDS)
        processes.check()
        reading.result()
    finally:
        reading.cancel()


async def _read_counts(watched: Collection[_Watched]) -> None:
    for each in watched:
        await each.activity.read_counts(each.address)


async def _read(client: Client, activity: Activity, printer: Console | None) -> None:
    await client.subscribe("last_sale")
    for stock in activity.stocks:
        await client.subscribe("last_sale", series=stock)
    await client.subscribe("top")
    counting = True
    async for event in client:
        if (line := activity.note(event)) and printer:
            printer.print(line)
        elif isinstance(event, Top) and counting:
            activity.note_quote(event)
            if activity.all_quoted:  # the quotes were wanted only for this count
                counting = False
                await client.unsubscribe("top")


def _url_flags(addresses: dict[str, str]) -> list[str]:
    """The exchanges have the usual names, so their order is enough."""
    return [word for address in addresses.values() for word in ("--url", socket_url(address))]


def _greeting(demo: Demo, addresses: dict[str, str], fix_ports: dict[str, int]) -> str:
    guest, urls = demo.key("GUEST"), _url_flags(addresses)
    program = "outcry" if shutil.which("outcry") else str(Path(sys.executable).with_name("outcry"))
    flags = ["--keys", str(demo.keys), "--market", str(demo.market)]
    flags += [] if urls == ["--url", DEFAULT_URL] else urls
    places = [
        (f"{name}: {RULES[name].words}\n" if demo.linked else "")
        + f"Console   {address}/#member=GUEST&key={guest}\nConnect   {socket_url(address)}\n"
        for name, address in addresses.items()
    ]
    return (
        f"Outcry is open. Ctrl-C stops it.\n{''.join(places)}"
        f"  as GUEST     (broker)        key {guest}\n"
        f"  as GUEST_MM  (market-maker)  key {demo.key('GUEST_MM')}\n"
        f"FIX       port {', '.join(map(str, fix_ports.values()))}. "
        f"QuickFIX settings, as above: {printable(shlex.quote(str(demo.fix_settings)))}\n"
        f"Your bot  {shlex.quote(program)} bot mybot:MyBot {printable(shlex.join(flags))}\n"
    )
