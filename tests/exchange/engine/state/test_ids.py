"""The packed ids answer exactly as a set would."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outcry.engine.state.ids import TakenIds

STYLES = {
    "counting": lambda rng, n: f"order-{n}",
    "counting down": lambda rng, n: str(10**6 - n),
    "three sessions": lambda rng, n: f"{rng.choice('abc')}-{n // 2}",
    "random": lambda rng, n: f"{rng.getrandbits(12):03x}",
    "two letters": lambda rng, n: "".join(rng.choices("a\U0001f600", k=rng.randint(1, 10))),
}


def take_all(ids, reload_every):
    taken, known = TakenIds({}), set()
    for count, id in enumerate(ids):
        assert taken.has(id) == (id in known)
        if id not in known:
            taken.add(id)
            known.add(id)
        if count % reload_every == 0:
            taken = TakenIds(taken.pages())
    assert all(map(taken.has, known))


@pytest.mark.parametrize("style", STYLES)
def test_an_id_is_taken_once_it_is_added_and_not_before(style):
    rng = random.Random(style)
    take_all([STYLES[style](rng, n) for n in range(5000)], reload_every=701)


@settings(derandomize=True)
@given(st.lists(st.text(min_size=1, max_size=3)))
def test_any_text_is_an_id(ids):
    take_all(ids, reload_every=3)


def test_the_end_of_one_id_and_the_start_of_the_next_are_no_id():
    taken = TakenIds({})
    for id in ("aa", "bb", "cc"):
        taken.add(id)
    assert not taken.has("ab")
    assert not taken.has("bc")


def test_an_id_is_found_though_two_earlier_ones_spell_it():
    taken = TakenIds({})
    for id in ("ab", "ac", "ba"):
        taken.add(id)
    assert taken.has("ba")
