"""A plain call for each way to trade. Each returns once the exchange has answered, or raises `Refusal`."""

from collections.abc import Sequence
from typing import Final, Literal

from outcry.clients.session import Session
from outcry.clients.view import OrderState
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted, AuctionNotice, Event
from outcry.protocol.terms import Leg, Origin, Price, Side, TimeInForce

# A series, or the legs of a package.
Instrument = str | Sequence[Leg]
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
    ) -> OrderState:
        """With no `price` it is a market order. A package's price is its net debit; a credit is negative."""
        series, legs = series_or_legs(instrument)
        return await self._place(
            c.Order(
                id=id or self.new_id(), series=series, legs=legs, side=side, qty=qty, price=price,
                tif=tif, origin=origin, solicited=solicited, booth=booth,
            )
        )  # fmt: skip

    async def done(self, order: OrderState) -> OrderState:
        """Wait until all of the order has been filled or cancelled."""
        await self.until(lambda: order.done)
        return order

    async def cancel(self, order: OrderState) -> Event:
        """Returns `Cancelled`, or `CancelPending` if all that is open is routed or lent."""
        return await self.request(c.Cancel(id=order.id, class_=order.class_))

    async def replace(self, order: OrderState, qty: int, price: Price) -> Event:
        """`qty` is the new total, fills included. Returns `Replaced`, or `Cancelled` if none is left."""
        return await self.request(c.Replace(id=order.id, class_=order.class_, qty=qty, price=price))

    async def cancel_all(self, class_: str | None = None, series: str | None = None) -> None:
        """In a cluster it returns once every unit concerned has done it, or else raises `unit_down`."""
        command = c.CancelAll(id=self.new_id(), class_=class_, series=series)
        await (self.request(command) if class_ or series else self._request_of_every_unit(command))

    async def quote(self, class_: str, quotes: Sequence[c.QuoteEntry]) -> None:
        """Quote any number of series. Quotes die with the connection: quote again on each `Welcome`."""
        for start in range(0, len(quotes), _QUOTES_IN_PAGE):
            page = list(quotes[start : start + _QUOTES_IN_PAGE])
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
        response = c.Respond(
            id=self.new_id(), class_=notice.class_, auction=notice.auction, qty=qty, price=price,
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
        contra_origin: Origin = "firm",
    ) -> OrderState:
        """Auction an agency order for price improvement, guaranteeing it at `price`."""
        return await self._cross("aim", instrument, side, qty, price, origin, contra_origin, auto_match)

    async def sam(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        *,
        origin: Origin | None = None,
        contra_origin: Origin = "broker_dealer",
    ) -> OrderState:
        """Cross a large agency order with a solicited one, all or none."""
        return await self._cross("sam", instrument, side, qty, price, origin, contra_origin, False)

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
        ident = self.new_id()
        cover = [c.Contra(contra_id(ident), qty, "firm")] if contras is None else list(contras)
        return await self._place(
            c.SizeQuote(
                id=ident, series=series, side=side, qty=qty, price=price, origin=origin, contras=cover
            )
        )

    async def execute_size_quote(self, order: OrderState, increments: int = 0) -> None:
        """Trade it 0, 1 or 2 increments better than the best response."""
        await self.request(c.SizeQuoteExecute(id=order.id, class_=order.class_, increments=increments))

    async def _cross(
        self,
        mechanism: Literal["aim", "sam"],
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        origin: Origin | None,
        contra_origin: Origin,
        auto_match: bool,
    ) -> OrderState:
        series, legs = series_or_legs(instrument)
        ident = self.new_id()
        return await self._place(
            c.Cross(
                id=ident, mechanism=mechanism, series=series, legs=legs, side=side, qty=qty, price=price,
                origin=origin, contra_id=contra_id(ident), contra_origin=contra_origin, auto_match=auto_match,
            )
        )  # fmt: skip

    async def _place(self, command: c.Command) -> OrderState:
        def state(answer: Event) -> OrderState | None:
            return self.view.order(answer.class_, answer.id) if isinstance(answer, Accepted) else None

        order = await self._request(command, state)
        if order is None:
            raise Refusal("no_order", "the exchange accepted the command, but made no order of it")
        return order


def series_or_legs(instrument: Instrument) -> tuple[str | None, list[Leg] | None]:
    return (instrument, None) if isinstance(instrument, str) else (None, list(instrument))


def contra_id(agency_id: str) -> str:
    return f"{agency_id}-contra"
