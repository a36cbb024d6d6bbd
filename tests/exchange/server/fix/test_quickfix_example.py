"""examples/fix_trader.py, with the settings that the demo writes."""

import subprocess
import sys
from pathlib import Path

from outcry.cli.demo.fix_settings import write_settings
from tests.wire import PATIENCE, T, key_of, quote
from tests.wire.fix import FIX44
from tests.wire.quickfix.client import stock_dictionary

EXAMPLE = Path(__file__).parents[4] / "examples" / "fix_trader.py"


async def test_the_example_finds_the_series_that_is_offered_and_buys_it(serve, tmp_path):
    stock_dictionary(FIX44)
    exchange = serve(flags=["--fix-port", 0])
    await (await exchange.login("MM1")).do(quote("1.00", "1.20", series=[T]))
    settings = tmp_path / "B1.cfg"
    write_settings(settings, exchange.fix_port, "B1", key_of("B1"), tmp_path / "store")
    run = subprocess.run(
        [sys.executable, EXAMPLE, settings], capture_output=True, text=True, timeout=PATIENCE
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.splitlines() == [f"{T} new: 0 of 1", f"{T} filled: 1 of 1 at 1.20"]
