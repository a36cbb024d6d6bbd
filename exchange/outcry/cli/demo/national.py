"""What the demo shows of several exchanges: one tape, and a line for each."""

from collections.abc import Mapping

from rich.text import Text

from outcry.cli.demo.activity import Activity, Display


class NationalDisplay(Display):
    def __init__(self, activities: Mapping[str, Activity]) -> None:
        super().__init__()
        self._activities = activities
        for name, activity in activities.items():
            activity.tape, activity.prefix = self.tape, f"{name}  "

    def summary(self) -> Text:
        total = sum(each.contracts for each in self._activities.values())
        lines = {"Stocks": next(iter(self._activities.values())).stock_prices}
        for name, each in self._activities.items():
            lines[name] = (
                f"{each.contracts:,} contracts ({each.contracts / (total or 1):.0%}), "
                f"{each.counts['outcry_auctions_total/hal']:,} flashes, "
                f"{each.counts['outcry_linkage_orders_total']:,} orders routed, "
                f"{each.counts['outcry_trades_total/linkage']:,} away fills"
            )
        return Text("\n".join(f"{title:<10}{text}" for title, text in lines.items()))
