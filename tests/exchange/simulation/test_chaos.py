"""`STORMS=1000` runs it long. A failure's name holds its seed: `-k "storm and 123"` with enough STORMS."""

import os
from collections import Counter

import pytest

from outcry.protocol.events import Fill
from tests.exchange.simulation.chaos import weather


@pytest.mark.parametrize("seed", range(int(os.environ.get("STORMS", 8))))
def test_a_storm_loses_nothing_and_breaks_no_rule(seed):
    weather(seed)


def test_a_seed_gives_the_same_storm_again_and_storms_are_eventful():
    storms = [weather(seed) for seed in (1, 1, 2, 3)]
    assert storms[0].disk.bodies == storms[1].disk.bodies != storms[2].disk.bodies
    events = [event for storm in storms for told in storm.stored.values() for event in told]
    assert {"book", "hal", "linkage"} <= set(Counter(each.via for each in events if isinstance(each, Fill)))
    assert sum(storm.crashes for storm in storms) > len(storms)  # each ends with one
