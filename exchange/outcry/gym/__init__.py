"""Importing this registers `outcry/MarketMaking-v0` with Gymnasium. See docs/python.md."""

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "outcry.gym needs outcry-exchange[gym]: in its clone, pip install '.[gym]'", name=error.name
    ) from None

gymnasium.register("outcry/MarketMaking-v0", entry_point="outcry.gym.market_making:MarketMaking")
