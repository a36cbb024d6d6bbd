"""A plain call for each way to trade. Each returns once the exchange has answered, or raises `Refusal`."""

from collections.abc import Sequence
from typing import Any, Final

from outcry.clients import compose
from outcry.clients.compose import Instrument
from outcry.clients.session import Session
from outcry.clients.view import OrderState
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted, AuctionNotice, Event
from outcry.protocol.terms import Origin, Price, Side, TimeInForce
from outcry.protocol.values import plain

_QUOTES_IN_PAGE: Final = 2000


class Client(Session):
    async def order(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price | None = None,
        *,
        tif: TimeInForce = "day",
        origin: Origin | None = None,
        solicited: bool = False,
        booth: bool = False,
        id: str | None = None,
        stop: Price | None = None,
        display: int | None = None,
        post_only: bool = False,
        min_qty: int | None = None,
        sweep: bool = False,
        **fields: Any,
    ) -> OrderState:
        """With no `price` it is a market order. A package's price is its net debit; a credit is negative.

        With `stop` it waits unseen until the market reaches that price. With `display` it shows only so much.
        A `post_only` order rests or is cancelled, an `ioc` with `min_qty` trades that much or nothing, and a
        `sweep` ignores other exchanges. Any other field of the `Order` command can be given by name.
        """
        fields |= {
            "stop": stop,
            "display": display,
            "post_only": post_only,
            "min_qty": min_qty,
            "sweep": sweep,
        }
        fields |= {"tif": tif, "origin": origin, "solicited": solicited, "booth": booth}
        return await self._place(compose.order(id or self.new_id(), instrument, side, qty, price, **fields))

    async def done(self, order: OrderState) -> OrderState:
        """Wait until all of the order has been filled or cancelled."""
        await self.until(lambda: order.done)
        return order

    async def cancel(self, order: OrderState) -> Event:
        """Returns `Cancelled`, or `CancelPending` if all that is open is routed or lent."""
        return await self.request(c.Cancel(id=order.id, class_=order.class_))

    async def replace(
        self, order: OrderState, qty: int, price: Price | None = None, *, stop: Price | None = None
    ) -> Event:
        """`qty` is the new total, fills included. Returns `Replaced`, or `Cancelled` if none is left.

        A stop order that still waits may be given a new `stop`, and needs no `price`.
        """
        return await self.request(
            c.Replace(id=order.id, class_=order.class_, qty=qty, price=price, stop=stop)
        )

    async def cancel_all(self, class_: str | None = None, series: str | None = None) -> None:
        """In a cluster it returns once every unit concerned has done it, or else raises `unit_down`."""
        command = c.CancelAll(id=self.new_id(), class_=class_, series=series)
        await (self.request(command) if class_ or series else self._request_of_every_unit(command))

    async def quote(self, class_: str, quotes: Sequence[c.QuoteEntry]) -> None:
        """Quote any number of series. Quotes die with the connection: quote again on each `Welcome`."""
        entries = plain({"quotes": list(quotes)})["quotes"]  # a NaN in a later page stops the first too
        for start in range(0, len(entries), _QUOTES_IN_PAGE):
            page = entries[start : start + _QUOTES_IN_PAGE]
            await self.request(c.Quote(id=self.new_id(), class_=class_, quotes=page))

    async def respond(
        self,
        notice: AuctionNotice,
        qty: int,
        price: Price,
        *,
        side: Side | None = None,
        improve: bool = False,
        origin: Origin | None = None,
        for_order: OrderState | None = None,
    ) -> OrderState:
        """Answer a flash or an auction. `side` and `improve` are for a SizeQuote.

        With `for_order` the fills are that order's, and it is what is returned.
        """
        response = compose.response(
            self.new_id(), notice, qty, price,
            side=side, improve=improve, origin=origin, for_order=for_order.id if for_order else None,
        )  # fmt: skip
        if for_order is None:
            return await self._place(response)
        await self.request(response)
        return for_order

    async def aim(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        *,
        auto_match: bool = False,
        origin: Origin | None = None,
        contra_origin: Origin = c.USUAL_CONTRA_ORIGIN["aim"],
    ) -> OrderState:
        """Auction an agency order for price improvement, guaranteeing it at `price`."""
        fields = {"origin": origin, "contra_origin": contra_origin, "auto_match": auto_match}
        return await self._place(compose.cross(self.new_id(), "aim", instrument, side, qty, price, **fields))

    async def sam(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        *,
        origin: Origin | None = None,
        contra_origin: Origin = c.USUAL_CONTRA_ORIGIN["sam"],
    ) -> OrderState:
        """Cross a large agency order with a solicited one, all or none."""
        fields = {"origin": origin, "contra_origin": contra_origin}
        return await self._place(compose.cross(self.new_id(), "sam", instrument, side, qty, price, **fields))

    async def qcc(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        *,
        origin: Origin | None = None,
        contra_origin: Origin = c.USUAL_CONTRA_ORIGIN["qcc"],
    ) -> OrderState:
        """Cross 1,000 contracts or more at once, with no auction. Returns when it has traded."""
        fields = {"origin": origin, "contra_origin": contra_origin}
        return await self._cross_at_once(
            compose.cross(self.new_id(), "qcc", instrument, side, qty, price, **fields)
        )

    async def customer_cross(self, instrument: Instrument, side: Side, qty: int, price: Price) -> OrderState:
        """Cross two customers' orders at once, with no auction. Returns when it has traded."""
        return await self._cross_at_once(
            compose.cross(self.new_id(), "customer", instrument, side, qty, price)
        )

    async def size_quote(
        self,
        series: str,
        side: Side,
        qty: int,
        price: Price | None = None,
        *,
        origin: Origin | None = None,
        contras: Sequence[c.Contra] | None = None,
    ) -> OrderState:
        """Ask the crowd for a price; a `SizeQuoteResult` follows. By default the firm facilitates it all."""
        request = compose.size_quote(self.new_id(), series, side, qty, contras, price=price, origin=origin)
        return await self._place(request)

    async def execute_size_quote(self, order: OrderState, increments: int = 0) -> None:
        """Trade it 0, 1 or 2 increments better than the best response."""
        await self.request(c.SizeQuoteExecute(id=order.id, class_=order.class_, increments=increments))

    async def _cross_at_once(self, cross: c.Cross) -> OrderState:
        return await self.done(await self._place(cross))

    async def _place(self, command: c.Command) -> OrderState:
        def state(answer: Event) -> OrderState | None:
            return self.view.order(answer.class_, answer.id) if isinstance(answer, Accepted) else None

        order = await self._request(command, state)
        if order is None:
            raise Refusal("no_order", "the exchange accepted the command, but made no order of it")
        return order
