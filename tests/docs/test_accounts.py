"""The example in docs/accounts.md prints what the page shows."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

from tests.wire import PATIENCE, key_of, quote

PAGE = (Path(__file__).parents[2] / "docs/accounts.md").read_text()
CALL = "XYZ270115C00050000"


async def test_the_example_happens_as_written(serve):
    settings, program, printed, _, account = re.findall(r"```\w+\n(.*?)```", PAGE, re.S)
    exchange = serve(series=[CALL], **tomllib.loads(settings))
    await (await exchange.login("MM1")).do(quote("1.00", "1.20", series=[CALL]))
    await (await exchange.login("AW1")).do(quote("49.99", "50.01", 5000, ["XYZ"]))
    line = [sys.executable, "-c", program.replace("GUEST", "B1")]
    login = {"OUTCRY_URL": exchange.url, "OUTCRY_KEY": key_of("B1")}
    assert subprocess.check_output(line, env=os.environ | login, text=True, timeout=PATIENCE) == printed
    assert exchange.get("/v1/account", "B1").json() == json.loads(account)
