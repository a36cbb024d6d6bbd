"""How a member wants an order handled. The fields are those of the `order` command."""

from typing import Any, Final

from outcry.protocol import commands as c
from outcry.protocol.events import Accepted
from outcry.protocol.prices import dollars
from outcry.protocol.terms import TimeInForce
from outcry.protocol.views import OrderView


class Instructions:
    """Every field needs a default, as older snapshots lack the newer ones. A number is 0 for none."""

    __slots__ = ("booth", "display", "min_qty", "post_only", "solicited", "stop", "sweep", "tif")

    def __init__(
        self, tif: TimeInForce = "day", solicited: bool = False, booth: bool = False, stop: int = 0,
        display: int = 0, post_only: bool = False, min_qty: int = 0, sweep: bool = False,
    ) -> None:  # fmt: skip
        self.tif: TimeInForce = tif
        self.solicited = solicited
        self.booth = booth
        self.stop = stop  # in cents
        self.display = display
        self.post_only = post_only
        self.min_qty = min_qty
        self.sweep = sweep

    def save(self) -> dict[str, Any]:
        """The constructor's arguments, less the newer ones that are not in use."""
        newer: dict[str, object] = {  # left to infer `int`, the compiler would save True as 1
            "stop": self.stop, "display": self.display, "post_only": self.post_only, "min_qty": self.min_qty,
            "sweep": self.sweep,
        }  # fmt: skip
        in_use = {name: value for name, value in newer.items() if value}
        return {"tif": self.tif, "solicited": self.solicited, "booth": self.booth, **in_use}

    def with_stop(self, stop: int) -> "Instructions":
        changed = Instructions(**self.save())
        changed.stop = stop
        return changed

    def repeat_in(self, message: Accepted | OrderView) -> None:
        message.stop = dollars(self.stop) if self.stop else None
        message.display = self.display or None
        message.post_only = self.post_only
        message.min_qty = self.min_qty or None
        message.sweep = self.sweep


PLAIN: Final = Instructions()


def read_instructions(command: c.Order, stop: int) -> Instructions:
    return Instructions(
        command.tif, command.solicited, command.booth, stop, command.display or 0, command.post_only,
        command.min_qty or 0, command.sweep,
    )  # fmt: skip
