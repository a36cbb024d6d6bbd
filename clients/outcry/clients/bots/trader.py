"""What the bundled traders share: each hears of every class, however late it is listed."""

from functools import partial

from outcry.clients.bots.bot import Bot
from outcry.protocol import events as e


class Trader(Bot):
    def take_up_class(self, class_: str) -> None:
        """Called for each class at the start, and again soon after it is added or changed."""

    def on_start(self) -> None:
        for class_ in self.view.classes:
            self.take_up_class(class_)

    def on_event(self, event: e.Event) -> None:
        if type(event) is e.ClassStatus or type(event) is e.Listed:
            self.after(1, partial(self._on_change, event.class_))  # by then the rest of its series have come

    def _on_change(self, class_: str) -> None:
        if class_ in self.view.classes:
            self.take_up_class(class_)

    def watch_busiest(self, class_: str, count: int) -> None:
        for option in self.model(class_).by_interest[:count]:
            self.subscribe("top", class_, option.series)

    def is_free_to_trade(self, class_: str) -> bool:
        listing = self.view.classes.get(class_)
        return self.ready and not self.view.killed and listing is not None and listing.phase == "open"
