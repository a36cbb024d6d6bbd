import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from outcry.protocol.errors import OutcryError
from tests.exchange.simulation.small import MARKET

NAME = "outcry.gym:outcry/MarketMaking-v0"
DELTA, VEGA, BOUGHT, SOLD, IS_OPEN, TIME_LEFT = range(3, 9)


def episode(policy, seed=1, **options):
    """The observations, the rewards and the last `info`."""
    env = gymnasium.make(NAME, **{"minutes": 0.5} | options)
    seen, rewards, is_over = [env.reset(seed=seed)[0]], [], False
    while not is_over:
        observation, reward, _, is_over, info = env.step(np.array(policy(seen[-1]), np.float32))
        seen.append(observation)
        rewards.append(reward)
    return np.array(seen), rewards, info


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasiums_checks_with_no_warning():
    check_env(gymnasium.make(NAME).unwrapped)


def test_a_seed_repeats_and_the_rewards_add_up_to_the_profit():
    seen, rewards, info = episode(lambda _: [0, 0, 1], step_seconds=2)
    assert rewards == episode(lambda _: [0, 0, 1], step_seconds=2)[1]
    assert rewards != episode(lambda _: [0, 0, 1], step_seconds=2, seed=2)[1]
    assert (len(rewards), seen[0, TIME_LEFT], seen[-1, TIME_LEFT]) == (15, 1, 0)
    assert sum(rewards) == pytest.approx(info["pnl"]) != 0


def test_a_higher_skew_buys_a_lower_sells_and_hedging_sheds_delta():
    buying, selling = (episode(lambda _, skew=skew: [-1, skew, 1])[0] for skew in (1, -1))
    assert buying[-1, VEGA] > 0 > selling[-1, VEGA]
    assert buying[:, BOUGHT].sum() > buying[:, SOLD].sum()
    hedged, unhedged = (episode(lambda _, hedge=hedge: [-0.5, 0, hedge])[0] for hedge in (1, -1))
    assert abs(hedged[:, DELTA]).mean() < abs(unhedged[:, DELTA]).mean() / 2


@pytest.mark.long
def test_a_sensible_policy_beats_one_that_gives_its_edge_away():
    def profit(policy):
        return sum(episode(policy, seed)[2]["pnl"] for seed in range(4))

    assert profit(lambda seen: [0.3, -np.tanh(seen[VEGA] / 3), 1]) > profit(
        lambda seen: [-1, -np.sign(seen[VEGA]), -1]
    )


def test_it_takes_a_market_file_and_shows_a_halt(tmp_path):
    (tmp_path / "small.toml").write_text(MARKET)
    seen, _, _ = episode(lambda _: [0, 0, 1], market=tmp_path / "small.toml", scenario="crash", minutes=1)
    assert set(seen[:, IS_OPEN]) == {0, 1}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"market": Path(__file__).parents[3] / "docs/missing.toml"}, "missing.toml"),
        ({"symbol": "ABC"}, "try XYZ"),
        ({"step_seconds": 0}, "a step is from"),
        ({"size": 0}, "size must be"),
        ({"scenario": "panic"}, "no scenario"),
    ],
)
def test_a_bad_option_is_explained(options, words):
    with pytest.raises(OutcryError, match=words):
        gymnasium.make(NAME, **options)


def test_a_bad_action_and_a_step_past_the_end_are_refused():
    env = gymnasium.make(NAME, minutes=1 / 60).unwrapped
    env.reset(seed=1)
    for action in ([0, 0], [0, np.nan, 0]):
        with pytest.raises(OutcryError, match="three numbers, width, skew, hedge"):
            env.step(action)
    assert env.step([0, 0, 5])[3]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0, 0])


def test_without_gymnasium_it_says_what_to_install():
    script = "import sys; sys.modules['gymnasium'] = None; import outcry.gym"
    assert (
        "pip install '.[gym]'"
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )
