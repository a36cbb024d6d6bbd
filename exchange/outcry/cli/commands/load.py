"""`outcry load`: throughput and latency under scripted clients."""

import enum
import itertools
import sys
from typing import Annotated, Final

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from outcry.cli.member_options import Keys, Url, read_keys
from outcry.cli.terminal import printable_json, say
from outcry.clients import Client, Listing, load
from outcry.clients.address import DEFAULT_URL
from outcry.protocol.commands import Login
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.events import Top
from outcry.protocol.prices import cents
from outcry.server.process import event_loop

_PRICE_IF_UNQUOTED: Final = 100
_BUSY_CLIENT: Final = 0.9


class Flow(enum.StrEnum):
    ORDERS = "orders"
    QUOTES = "quotes"


def command(
    flow: Annotated[Flow, typer.Argument(help="What to send.")] = Flow.ORDERS,
    count: Annotated[int, typer.Option(help="Commands in all.")] = 100_000,
    rate: Annotated[
        float | None, typer.Option(help="Commands a second in all. Without it: flat out.")
    ] = None,
    clients: Annotated[int, typer.Option(help="Connections.")] = 1,
    per_frame: Annotated[int, typer.Option(help="Commands in a frame.")] = 1,
    in_flight: Annotated[int, typer.Option(help="Unanswered commands that each client allows.")] = 200,
    class_: Annotated[str | None, typer.Option("--class", help="Without it: the first class.")] = None,
    series: Annotated[int, typer.Option(min=1, help="How many of its series to use.")] = 50,
    per_quote: Annotated[int, typer.Option(min=1, help="Series in a quote message.")] = 50,
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member",
            metavar="ID",
            help="The clients take these in turn. Without it: GUEST for orders, GUEST_MM for quotes.",
        ),
    ] = None,
    url: Url = DEFAULT_URL,
    keys: Keys = None,
    seed: int = 0,
    json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Measure throughput and latency. Exits 1 unless every command is answered."""
    plan = load.Plan(commands=count, clients=clients, per_frame=per_frame, in_flight=in_flight, rate=rate)
    member_keys = read_keys(members or ["GUEST" if flow is Flow.ORDERS else "GUEST_MM"], keys)
    logins = [Login(member=member, key=key, cancel_on_disconnect=True) for member, key in member_keys.items()]
    listing, prices = event_loop.run(_read_prices(url, logins[0], class_, series))
    rules = listing.settings
    if flow is Flow.ORDERS:
        script = load.orders(prices, rules.ticks, seed)
    else:
        script = load.quotes(rules.symbol, prices, rules.ticks, per_quote, seed)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=count)
        report = event_loop.run(
            load.run_load(url, script, plan, logins, lambda n: progress.update(bar, completed=n))
        )
    print(printable_json(report) if json else "\n".join(_lines(report)))
    if report.unanswered:
        problems = "; ".join(report.problems)
        say(f"outcry: {report.unanswered:,} commands were not answered: {problems}", file=sys.stderr)
        raise typer.Exit(1)


async def _read_prices(
    url: str, login: Login, class_: str | None, count: int
) -> tuple[Listing, dict[str, int]]:
    """The class, and a price for each series to use, so that the orders fall inside any price band."""
    async with Client(url, login.member, login.key) as client:
        classes = {name: listing for name, listing in client.view.classes.items() if listing.series}
        class_ = class_ or next(iter(classes), "")
        if class_ not in classes:
            raise OutcryError(
                f"class {shown(class_)} has no series; these have: {', '.join(classes) or 'none'}"
            )
        await client.subscribe("top", class_)
        chosen = itertools.islice(classes[class_].series, count)
        return classes[class_], {series: _middle(client.view.tops.get(series)) for series in chosen}


def _middle(top: Top | None) -> int:
    sides = [cents(price) for price in (top.national_bid, top.national_ask) if price] if top else []
    return sum(sides) // len(sides) if sides else _PRICE_IF_UNQUOTED


def _lines(report: load.Report) -> list[str]:
    lines = [
        f"answered    {report.answered:,} of {report.commands:,} in {report.seconds:.2f} s",
        f"throughput  {report.per_second:,.0f} commands a second",
    ]
    if ms := report.latency_ms:
        lines.append(
            f"latency     p50 {ms.p50:.2f}  p99 {ms.p99:.2f}  p99.9 {ms.p99_9:.2f}  max {ms.max:.2f} ms"
        )
    lines += [f"rejected    {count:,} as {reason}" for reason, count in report.rejected.items()]
    if "rate_limited" in report.rejected:
        lines.append(
            "To measure the exchange and not its refusals, lower --rate or set the member's rate_limit = 0."
        )
    if report.client_cpu > _BUSY_CLIENT:
        lines.append(f"This client used {report.client_cpu:.0%} of a core, so it may have been the limit.")
    return lines
