"""Starts the exchange, the away venues and the bots, and shows the market until it is time to stop."""

import asyncio
import contextlib
import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from rich.console import Console
from rich.live import Live

from outcry.cli.demo.activity import Activity
from outcry.cli.demo.processes import LISTENING, Processes
from outcry.clients import Client
from outcry.clients.address import DEFAULT_URL, socket_url
from outcry.markets.key_files import read_key
from outcry.protocol.events import Top
from outcry.records.text import printable
from outcry.server.process.event_loop import on_stop_signal

_LOGGED_IN: Final = re.compile(" is logged in ")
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

    def key(self, member: str) -> str:
        return read_key(self.keys / f"{member}.key")


async def run_demo(demo: Demo) -> None:
    with Processes(demo.directory / "logs") as processes, contextlib.suppress(asyncio.CancelledError):
        running = asyncio.create_task(_run(demo, processes))
        on_stop_signal(running.cancel, "SIGINT", "SIGHUP")
        await running


async def _run(demo: Demo, processes: Processes) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    processes.start("exchange", "serve", demo.market, "--data", demo.directory / "data", "--port", demo.port)
    address = (await processes.wait_for_output("exchange", LISTENING))[1]
    shared = ("--url", address, "--keys", demo.keys, "--market", demo.market, "--seed", demo.seed)
    for name, arguments in demo.traders().items():
        processes.start(name, *arguments, *shared)
    greeting = _greeting(demo, address)
    console.print(greeting)
    for name in demo.traders():  # so that a slow start does not use up `seconds`
        await processes.wait_for_output(name, _LOGGED_IN)
    async with Client(address, "WATCH", demo.key("WATCH")) as client:
        activity = Activity(client.view)
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(demo.seconds):
                    await _watch(client, activity, processes, address, console, len(greeting.splitlines()))
            await activity.read_counts(address)
        finally:
            console.print()
            console.print(activity.summary())


async def _watch(
    client: Client, activity: Activity, processes: Processes, address: str, console: Console, lines_above: int
) -> None:
    """On a terminal the display is redrawn in place. Anywhere else the tape is printed line by line."""
    reading = asyncio.create_task(_read(client, activity, None if console.is_terminal else console))
    live = Live(console=console, auto_refresh=False, transient=True)
    try:
        with live if console.is_terminal else contextlib.nullcontext():
            while not reading.done():
                processes.check()
                await activity.read_counts(address)
                live.update(activity.render(console.height - lines_above - 2), refresh=console.is_terminal)
                await asyncio.sleep(_REDRAW_SECONDS)
        processes.check()
        reading.result()
    finally:
        reading.cancel()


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


def _greeting(demo: Demo, address: str) -> str:
    url, guest = socket_url(address), demo.key("GUEST")
    program = "outcry" if shutil.which("outcry") else str(Path(sys.executable).with_name("outcry"))
    flags = ["--keys", str(demo.keys), "--market", str(demo.market)]
    flags += [] if url == DEFAULT_URL else ["--url", url]
    return (
        f"Outcry is open. Ctrl-C stops it.\n"
        f"Console   {address}/#member=GUEST&key={guest}\n"
        f"Connect   {url}\n"
        f"  as GUEST     (broker)        key {guest}\n"
        f"  as GUEST_MM  (market-maker)  key {demo.key('GUEST_MM')}\n"
        f"Your bot  {shlex.quote(program)} bot mybot:MyBot {printable(shlex.join(flags))}\n"
    )
