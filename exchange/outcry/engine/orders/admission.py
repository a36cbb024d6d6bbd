"""What a new order must pass, and a replaced one under its new terms."""

from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading import exposure
from outcry.engine.trading.price_band import apply_price_band
from outcry.engine.trading.terms import apply_limits


def check_order(option_class: OptionClass, order: Order) -> None:
    apply_limits(option_class, order)
    if order.is_principal:
        _check_principal(option_class, order)


def check_against_market(option_class: OptionClass, order: Order) -> None:
    """The part of that which depends on the moment, for an order that arrives later than it was entered."""
    apply_price_band(option_class, order)
    if order.is_principal:
        _check_principal(option_class, order)


def _check_principal(option_class: OptionClass, order: Order) -> None:
    check_own_crosses(option_class, order)
    refusal = exposure.objection(option_class, order)
    if refusal is not None:
        raise refusal


def check_own_crosses(option_class: OptionClass, principal: Order) -> None:
    """Rule 7.1."""
    for book in principal.book.with_legs():
        for auction in option_class.auctions_in(book):
            auction.check_principal(principal)
