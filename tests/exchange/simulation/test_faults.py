"""`FAULT_SEEDS=1000` runs it long. To repeat a failure, add `-k "faults and 123"` with its seed."""

import os
from collections import Counter

import pytest

from outcry.protocol.events import Fill
from tests.exchange.simulation.faults import run_with_faults


@pytest.mark.parametrize("seed", range(int(os.environ.get("FAULT_SEEDS", 8))))
def test_faults_lose_nothing_and_break_no_rule(seed):
    run_with_faults(seed)


@pytest.mark.long
def test_a_seed_gives_the_same_run_again_and_runs_are_eventful():
    runs = [run_with_faults(seed) for seed in (1, 1, 2, 3)]
    assert runs[0].disk.bodies == runs[1].disk.bodies != runs[2].disk.bodies
    events = [event for run in runs for told in run.stored.values() for event in told]
    assert {"book", "hal", "linkage"} <= set(Counter(each.via for each in events if isinstance(each, Fill)))
    assert sum(run.crashes for run in runs) > len(runs)  # each ends with one
