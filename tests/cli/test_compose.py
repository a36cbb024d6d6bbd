"""The compose file's exchange, away venues and bots, each container's own command run as a process."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import yaml

from tests.wire import eventually

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


async def test_the_default_services_start_and_trade(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    local = {
        "/market/": f"{tmp_path}/m/",
        " /market": f" {tmp_path}/m",
        "/data": f"{tmp_path}/d",
        "8750": str(port),
    }
    local |= {"0.0.0.0": "127.0.0.1", "//exchange": "//127.0.0.1"}

    def here(text):
        for there, replacement in local.items():
            text = text.replace(there, replacement)
        return text

    def launch(service):
        own = {key: here(value) for key, value in service.get("environment", {}).items()}
        environment = os.environ | own | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
        return subprocess.Popen(
            [here(each) for each in service["command"]], env=environment, cwd=tmp_path / "m"
        )

    def sales():
        try:
            return httpx.get(f"http://127.0.0.1:{port}/v1/classes/XYZ/sales", trust_env=False).json()["items"]
        except httpx.TransportError:
            return None

    (tmp_path / "m").mkdir()
    assert launch(SERVICES["init"]).wait() == 0
    with ExitStack() as running:
        processes = []
        for name, service in SERVICES.items():
            if name != "init" and "profiles" not in service:
                processes.append(running.enter_context(launch(service)))
                running.callback(processes[-1].kill)
                await eventually(lambda: sales() is not None)
        await eventually(sales)
        assert [each.poll() for each in processes] == [None] * 4
        check = (
            (ROOT / "Dockerfile").read_text().partition("HEALTHCHECK")[2].partition("CMD")[2].splitlines()[0]
        )
        assert launch({"command": yaml.safe_load(check)}).wait() == 0
