"""Rule 17.1: one class's stop orders, from their entry until their election."""

from collections import OrderedDict
from operator import attrgetter

from sortedcontainers import SortedKeyList

from outcry.records.audit.state.book import BookSide, Interest, next_place


class Stops:
    def __init__(self) -> None:
        self.line: OrderedDict[Interest, None] = OrderedDict()  # those that are due, the next one first
        self.elected = 0  # by the command in hand
        self.is_behind = False  # an earlier command left part of the line for later
        self._waiting: dict[BookSide, SortedKeyList[Interest, tuple[int, int]]] = {}
        self._reached: dict[Interest, None] = {}  # since the line was last added to

    def __bool__(self) -> bool:
        return bool(self._waiting or self._reached or self.line)

    def add(self, order: Interest, stop: int) -> None:
        order.stop, order.place = stop, next_place()
        if order.side not in self._waiting:
            self._waiting[order.side] = SortedKeyList(key=attrgetter("stop", "place"))
        self._waiting[order.side].add(order)

    def remove(self, order: Interest) -> None:
        self.line.pop(order, None)
        self._reached.pop(order, None)
        if waiting := self._waiting.get(order.side):
            waiting.discard(order)
            if not waiting:
                del self._waiting[order.side]

    def reach(self, side: BookSide, rank: int) -> None:
        """The market has come to `rank`, as the orders on `side` see it."""
        while (waiting := self._waiting.get(side)) and waiting[0].stop <= rank:
            order = waiting[0]
            self.remove(order)
            self._reached[order] = None

    def line_up(self, is_open: bool) -> None:
        """A command, a deadline or an elected order is done."""
        for side in list(self._waiting) if is_open else ():
            self.reach(side, side.national)
        self.line.update(dict.fromkeys(sorted(self._reached, key=attrgetter("place"))))
        self._reached.clear()
