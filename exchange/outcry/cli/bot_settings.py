"""`--set NAME=VALUE`, for the commands that run a bot."""

from typing import Annotated

import typer

from outcry.protocol.errors import OutcryError, shown

BotSettings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="One of the bot's settings.")
]


def read_bot_settings(settings: list[str] | None) -> dict[str, str]:
    values = {}
    for setting in settings or ():
        key, equals, values[key] = setting.partition("=")
        if not equals:
            raise OutcryError(f"--set takes NAME=VALUE, not {shown(setting)}")
    return values
