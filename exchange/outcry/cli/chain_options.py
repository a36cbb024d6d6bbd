"""The flags that settle an ambiguous chain file, for every command that reads one."""

import functools
from collections.abc import Callable
from typing import Annotated, Any, Final

import typer

from outcry.cli.added_options import add_options
from outcry.markets.chains import ChainOptions
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import read_table

_FLAGS: Final = {
    "symbol": ("TICKER", "The class to take from the file, or its ticker if the file names none."),
    "quote_date": ("YYYY-MM-DD", "The day to take from the file, or its date if it gives none."),
    "expiry": ("YYYY-MM-DD", "The expiry, if the file gives none."),
    "date_order": ("ORDER", "How to read 03/04/2025: month_first or day_first."),
    "decimal": ("MARK", "The decimal mark, which settles 1,250: point or comma."),
    "strike_unit": ("UNIT", "How strikes are given: dollars or thousandths."),
    "part": ("NAME", "The file or sheet to take from an archive or a workbook. '*' takes them all."),
    "odd_prices": ("keep", "Keep prices that look misread, such as many bids above their asks."),
}


def with_chain_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give `command` the flags, gathered into its keyword parameter `options: ChainOptions`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        command(options=_read({name: arguments.pop(name) for name in _FLAGS}), **arguments)

    panel = "If the chain is unclear"
    flags: dict[str, object] = {
        name: Annotated[
            str | None, typer.Option(_flag(name), metavar=metavar, help=text, rich_help_panel=panel)
        ]
        for name, (metavar, text) in _FLAGS.items()
    }
    add_options(gathered, command, flags, without="options")
    return gathered


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _read(flags: dict[str, str | None]) -> ChainOptions:
    for name, value in flags.items():
        try:
            read_table(ChainOptions, {name: value}, "")
        except OutcryError:
            metavar, text = _FLAGS[name]
            raise OutcryError(f"{_flag(name)} takes {metavar}, not {value!r}. {text}") from None
    return read_table(ChainOptions, flags, "chain options")
