"""What a bot's positions in one class add up to."""

from dataclasses import dataclass

from outcry.clients.bots.bot import Bot


@dataclass(slots=True)
class Risk:
    delta: float = 0.0  # in shares
    vega: float = 0.0  # in dollars for a point of volatility

    def add(self, bot: Bot, class_: str, series: str, qty: int) -> None:
        """`qty` is negative for a sale. What is not of this class is passed over."""
        model = bot.model(class_)
        if series == class_:
            self.delta += qty
        elif qty and (option := model.options.get(series)):
            greeks = model.greeks(series, bot.now)
            self.delta += qty * option.multiplier * greeks.delta * option.carry
            self.vega += qty * option.multiplier * greeks.vega / 100


def risk_of(bot: Bot, class_: str) -> Risk:
    risk, options = Risk(), bot.model(class_).options
    for series, qty in bot.view.positions.items():
        if series in options or series == class_:
            risk.add(bot, class_, series, qty)
    return risk
