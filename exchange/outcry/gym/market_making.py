"""Making markets in one class, as a Gymnasium environment."""

from functools import partial
from pathlib import Path
from typing import Any, Final

import gymnasium
import numpy as np
from numpy.typing import NDArray

from outcry.clients.world.scenarios import Name
from outcry.gym.agent import Action, Agent, Observation
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.terms import SECOND
from outcry.records.report.accounts import Accounts
from outcry.simulation.histories import check_scenario
from outcry.simulation.library import LONGEST, AnyMarket, any_market
from outcry.simulation.participants import Guest
from outcry.simulation.run import Run, Setup

Vector = NDArray[np.float32]

_MEMBER: Final = "AGENT"
_SMALL_MARKET: Final = Path(__file__).with_name("market.toml")
_WARM_UP: Final = 1.0  # seconds, in which the others log in and quote
_BOUND: Final = 10.0  # of each observation


class MarketMaking(gymnasium.Env[Vector, Vector]):
    """An episode lasts `minutes`, in steps of `step_seconds`. `size` is that of the agent's quotes.

    It makes markets in the class `symbol`, or else in the market's first class that has a stock.
    """

    def __init__(
        self,
        market: AnyMarket = None,
        symbol: str | None = None,
        minutes: float = 5,
        step_seconds: float = 1,
        size: int = 10,
        scenario: Name = "normal",
        latency: float = 0.002,
        render_mode: None = None,
    ) -> None:
        loaded = any_market(_SMALL_MARKET if market is None else market)
        stocks = [each.symbol for each in loaded.market.classes if each.stock]
        if not stocks or symbol not in (None, *stocks):
            have = f"try {', '.join(stocks)}" if stocks else "this market has none"
            raise OutcryError(f"the agent needs a class with stock = true: {have}")
        if not 0.001 <= step_seconds <= 60 * minutes <= 60 * LONGEST:
            raise OutcryError(f"a step is from 0.001 s to the whole episode, of {LONGEST} minutes at most")
        if size < 1 or not 0 <= latency <= _WARM_UP / 10:
            raise OutcryError(f"size must be 1 or more, and latency from 0 to {_WARM_UP / 10} s")
        check_scenario(scenario, loaded.market)
        self._steps, self._step = round(60 * minutes / step_seconds), round(step_seconds * SECOND)
        guests = {_MEMBER: Guest(Agent, {"class_": symbol or stocks[0], "size": size})}
        seconds = _WARM_UP + 60 * minutes
        self._setup = Setup(loaded.market, loaded.quotes, guests, seconds, scenario, {}, {_MEMBER: latency})
        self._steps_left = 0
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(Action._fields),), np.float32)
        self.observation_space = gymnasium.spaces.Box(
            -_BOUND, _BOUND, (len(Observation._fields) + 1,), np.float32
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        super().reset(seed=seed)
        self._accounts, self._profit, self._steps_left = Accounts(), 0, self._steps
        self._run = Run(self._setup, int(self.np_random.integers(1 << 62)), self._accounts.add)
        agent = self._run.guests[_MEMBER]
        assert isinstance(agent, Agent)
        self._agent = agent
        self._run.exchange.run_until(self._run.start + round(_WARM_UP * SECOND))
        return self._observe(), {"pnl": 0.0}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """The reward is the change in the agent's profit, in dollars."""
        if not self._steps_left:
            raise gymnasium.error.ResetNeeded("there is no episode under way: call reset")
        values = np.asarray(action, float)
        if values.shape != self.action_space.shape or np.isnan(values).any():
            raise OutcryError(f"an action is three numbers, {', '.join(Action._fields)}, not {shown(action)}")
        exchange = self._run.exchange
        self._agent.at(exchange.now, partial(self._agent.act, Action(*values.clip(-1, 1).tolist())))
        exchange.act(exchange.sessions[_MEMBER], [])  # so that it is woken for that
        exchange.run_until(exchange.now + self._step)
        self._steps_left -= 1
        before, self._profit = self._profit, self._accounts.profit(_MEMBER, self._run.mark)
        reward, info = (self._profit - before) / 100, {"pnl": self._profit / 100}
        return self._observe(), reward, False, not self._steps_left, info

    def _observe(self) -> Vector:
        seen = np.array([*self._agent.observe(), self._steps_left / self._steps], np.float32)
        return seen.clip(-_BOUND, _BOUND)
