import multiprocessing
import os
import time

import pytest

from outcry.protocol.errors import OutcryError
from outcry.simulation.parallel import on_all_cores

SEEN = []


def square(number, on_progress):
    SEEN.append(number)
    on_progress(number)
    return number**2, len(SEEN)


def fail(how, on_progress):
    if how == "wait":
        time.sleep(60)
    elif how == "refuse":
        raise OutcryError("that will not do")
    elif how == "die":
        os._exit(7)
    raise KeyError(how)


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_come_in_order_and_no_task_sees_what_another_left(jobs):
    progress = []
    assert on_all_cores(square, [3, 1, 2], progress.append, jobs) == [(9, 1), (1, 1), (4, 1)]
    assert sorted(progress) == [1, 2, 3]


@pytest.mark.parametrize(
    ("how", "kind", "words"),
    [("refuse", OutcryError, "will not do"), ("die", OutcryError, "exit 7"), ("x", RuntimeError, "KeyError")],
)
def test_one_failure_ends_them_all(how, kind, words):
    others = set(multiprocessing.active_children())  # such as a server that another test's fixture keeps
    with pytest.raises(kind, match=words):
        on_all_cores(fail, ["wait", how, "wait"], jobs=2)
    assert set(multiprocessing.active_children()) <= others
