"""Nothing that a release made public may disappear."""

from pathlib import Path

import pytest

from tests.released.surface import listing, losses


def test_every_released_name_is_still_there(tmp_path):
    now, releases = listing(tmp_path), sorted(Path(__file__).parent.glob("*/surface.txt"))
    lost = [f"{path.parent.name}: {loss}" for path in releases for loss in losses(path.read_text(), now)]
    assert releases
    assert not lost, "\n".join(lost)


@pytest.mark.parametrize(
    ("released", "now", "expected"),
    [
        ("call f: a b? * c?", "call f: a? b? d? * e? c?\ncall g: *", []),
        ("call f: a * b?", "call f: a b? *", []),
        ("call f: a *", "await f: a *", ["call f is gone"]),
        ("call f: a b? *", "call f: a *", ["call f: b is gone"]),
        ("call f: a b? *", "call f: a b *", ["call f: b is now required"]),
        ("call f: a *", "call f: a * b", ["call f: b is now required"]),
        ("call f: a b? *", "call f: a * b?", ["call f: b is no longer argument 2"]),
        ("call f: a b? *", "call f: a c? b? *", ["call f: b is no longer argument 2"]),
        ("event fill: qty price", "event fill: fee price qty", []),
        ("event fill: qty price", "event fill: qty", ["event fill: price is gone"]),
        (
            "values event fill.via: book hal",
            "values event fill.via: hal",
            ["values event fill.via: book is gone"],
        ),
    ],
)
def test_what_counts_as_a_loss(released, now, expected):
    assert list(losses(released, now)) == expected
