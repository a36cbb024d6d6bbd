"""Rules 4.2 and 4.4, CBOE 6.14(b): how long an order may be held in a flash."""

from typing import Any, Final

from outcry.protocol.settings import micros
from outcry.protocol.terms import SECOND
from outcry.records.audit.state.market import Auction, Market, OptionClass

MAX_EXPOSURE: Final = 3 * SECOND // 2
MAX_FLASH: Final = 3 * SECOND


def _seconds(span: int) -> str:
    return f"{span / SECOND:.6f}".rstrip("0").rstrip(".") + " s"


def exceeds_limits(settings: dict[str, Any]) -> bool:
    """Whether a class's settings, as they were published, would hold an order for too long."""
    exposure, allocation = settings.get("hal_exposure", 0), settings.get("hal_allocation", 0)
    if not (isinstance(exposure, int | float) and isinstance(allocation, int | float)):
        return False
    return exposure * SECOND > MAX_EXPOSURE or (exposure + allocation) * SECOND > MAX_FLASH


def check_start(market: Market, option_class: OptionClass, flash: Auction) -> None:
    market.log.examined["flash_times"] += 1
    market.flashes[flash] = None
    flash.allocation_period = micros(option_class.settings.hal_allocation)
    market.first_deadline = min(market.first_deadline, flash.deadline)
    exposure, due = (
        flash.deadline - flash.started,
        min(micros(option_class.settings.hal_exposure), MAX_EXPOSURE),
    )
    if exposure != due:
        text = f"{flash} has an exposure period of {_seconds(exposure)}, where {_seconds(due)} is due"
        market.log.violation("flash_times", "4.2", text)


def check_print(market: Market, flash: Auction) -> None:
    """The first print starts the allocation period."""
    log = market.log
    if log.time > flash.deadline:
        log.violation("flash_times", "4.4", f"{flash} printed {_seconds(log.time - flash.deadline)} late")
    if not flash.has_printed:
        flash.has_printed = True
        flash.deadline = min(log.time + flash.allocation_period, flash.started + MAX_FLASH)
        market.first_deadline = min(market.first_deadline, flash.deadline)


def check_end(market: Market, flash: Auction, reason: str) -> None:
    log = market.log
    if flash not in market.flashes:
        return  # it has been reported as overdue
    del market.flashes[flash]
    if log.time > flash.deadline or (reason == "timer" and log.time < flash.deadline):
        lasted, due = _seconds(log.time - flash.started), _seconds(flash.deadline - flash.started)
        log.violation("flash_times", "4.2", f"{flash} lasted {lasted}, but its time was up after {due}")


def check_overdue(market: Market) -> None:
    """Called once a command is done. It finds the flash that never ends."""
    now = market.log.time
    if now <= market.first_deadline:
        return
    for flash in [each for each in market.flashes if each.deadline < now]:
        del market.flashes[flash]
        text = f"{flash} was still running {_seconds(now - flash.deadline)} after its time was up"
        market.log.violation("flash_times", "4.2", text)
    market.first_deadline = min([each.deadline for each in market.flashes], default=now + MAX_FLASH)
