"""Rule 13.5: the server has restarted, so every session has gone."""

from outcry.engine.auctions.base import Auctions
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.linkage import Routes
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.protocol.revisions import CORRECTED, SETTLING, known_revision


def restart(state: UnitState, sender: None, command: record.Restart) -> None:
    sessions = state.cancel_on_disconnect
    for option_class in state.classes.values():
        option_class.marks.before_pulling_all(option_class.books_and_stock())
        for each in option_class.member_states():  # first, or size that a flash gives back would meet them
            each.quotes.pull("restart")
        option_class.marks.after_pulling_all()
        _cancel_orders_of(option_class, sessions)
        option_class.part(Auctions).interrupt("abandon" if command.abandon else "restart")
        _cancel_orders_of(option_class, sessions)
        if command.abandon:
            for part in option_class.parts.values():
                part.abandon()
    sessions.clear()


def _cancel_orders_of(option_class: OptionClass, sessions: set[int]) -> None:
    """Those in an auction wait for its end."""
    for each in option_class.member_states() if sessions else []:
        for order in each.orders.all():
            if order.session in sessions and order.auction is None:
                order.withdraw("disconnect", "13.5")


def revise_rules(state: UnitState, sender: None, command: record.Rules) -> None:
    """It follows the restart, so what was under way ends by the rules that it began under."""
    old, new = state.shared.revision, known_revision(command.revision)
    state.shared.revision = new
    for option_class in state.classes.values():
        if old < CORRECTED <= new:
            _count_as_unexposed(option_class)
        if old < SETTLING <= new:
            _start_marks(option_class)


def _start_marks(option_class: OptionClass) -> None:
    """From what an old snapshot holds too, so that an engine goes on alike whether or not it loaded one."""
    for book in option_class.books.values():
        book.mark = None
    for sale in option_class.sales:
        if sale.series in option_class.books:
            option_class.marks.note_sale(option_class.books[sale.series], cents(sale.price))
    option_class.restart_losses(list(option_class.members.values()))


def _count_as_unexposed(option_class: OptionClass) -> None:
    """Section 6: revision 1 did not note when its held and routed orders went out of sight."""
    held = [order for each in option_class.members.values() for order in each.orders.held_after(0)]
    for order in held + [route.order for route in option_class.part(Routes).waiting.values()]:
        order.hidden_at = order.exposed_from
