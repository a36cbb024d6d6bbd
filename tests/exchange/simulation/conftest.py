import pytest

from tests.exchange.simulation.small import MARKET


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.toml").write_text(MARKET)
    return tmp_path / "small.toml"
