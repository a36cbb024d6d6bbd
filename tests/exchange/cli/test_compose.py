"""The compose file's default services, with each container's own command run as a process on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from outcry.clients import Client
from outcry.protocol.events import LastSale
from tests.clients.waiting import next_event
from tests.wire import PATIENCE, eventually

ROOT = Path(__file__).parents[3]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
HEALTH_CHECK, DEFAULT_COMMAND = map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE))
SERVICES = {
    name: service
    for name, service in yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].items()
    if "profiles" not in service
}


def test_the_image_gets_the_files_that_it_copies_and_runs_the_exchange():
    copied = {
        name for line in re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.M) for name in line.split()
    }
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert all((ROOT / name).exists() for name in copied)
    assert SERVICES["exchange"]["command"] == DEFAULT_COMMAND


@pytest.mark.long
async def test_the_default_services_make_a_market(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    local = {" /market": f" {tmp_path}/market", "/data": f"{tmp_path}/data", "8750": str(port)}
    local |= {"0.0.0.0": "127.0.0.1", "//exchange": "//127.0.0.1"}

    def here(text):
        return re.sub("|".join(map(re.escape, local)), lambda found: local[found[0]], f" {text}")[1:]

    def start(command, environment=None, **options):
        own = {key: here(value) for key, value in (environment or {}).items()}
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        process = subprocess.Popen(list(map(here, command)), env=os.environ | own | {"PATH": path}, **options)
        running.callback(process.wait)
        running.callback(process.kill)
        return process

    def is_healthy():
        return start(HEALTH_CHECK, stderr=subprocess.DEVNULL).wait(PATIENCE) == 0

    with ExitStack() as running:
        services = dict(SERVICES)
        init = services.pop("init")["command"]
        assert [start(init).wait(PATIENCE) for _ in range(2)] == [0, 0]  # as on a second `up`
        assert not is_healthy()
        processes = [start(services.pop("exchange")["command"])]
        await eventually(is_healthy)
        processes += [start(each["command"], each["environment"]) for each in services.values()]

        key = (tmp_path / "market/keys/GUEST.key").read_text().strip()
        async with Client(f"127.0.0.1:{port}", "GUEST", key) as guest:
            await guest.subscribe("last_sale")
            await guest.subscribe("top")
            await next_event(guest, LastSale)
            tops = guest.view.tops.values()
            await eventually(lambda: any(top.ask and top.national_ask != top.ask for top in tops))
        for process in reversed(processes):
            process.terminate()
            assert process.wait(PATIENCE) == 0
