"""The compose file's cluster, with each container's own command run as a process on loopback."""

import asyncio
import os
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from outcry.clients import Client
from outcry.protocol.commands import Order
from outcry.protocol.events import UnitRestarted
from tests.exchange.cluster.rig import NATS_SERVER, Process, fetch, free_ports, metric_at
from tests.wire import PATIENCE, wait_for

ROOT = Path(__file__).parents[3]
SERVICES = {
    name: service
    for name, service in yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].items()
    if service.get("profiles") == ["cluster"]
}


def start_all(folder, running):
    """Return each service's process, with the port that stands for its 8750, or its 4222."""
    market = folder / "market"
    market.mkdir()
    environment = os.environ | {"PATH": f"{NATS_SERVER.parent}:{os.environ['PATH']}"}
    ports = iter(free_ports(2 * len(SERVICES)))
    first, second = ({name: next(ports) for name in SERVICES} for _ in range(2))

    def here(name, text):
        local = {"$$": "$", "0.0.0.0": "127.0.0.1", "/data": folder / name, "/market/": f"{market}/"}
        local |= {"4222": first[name], "8750": first[name], "6222": second[name]}
        return re.sub("|".join(map(re.escape, local)), lambda found: str(local[found[0]]), text)

    for _ in range(2):  # the second time changes nothing
        subprocess.run(["sh", ROOT / "docker/cluster-init.sh", market], env=environment, check=True)
    for path in (market / "nats.conf", market / "nats-url"):
        for name in SERVICES:
            text = path.read_text().replace(f"{name}:4222", f"127.0.0.1:{first[name]}")
            path.write_text(text.replace(f"{name}:6222", f"127.0.0.1:{second[name]}"))
    processes = {}
    for name, service in SERVICES.items():
        if name != "cluster-init":
            line = [here(name, each) for each in service.get("entrypoint", []) + service["command"]]
            own = {key: here(name, value) for key, value in service.get("environment", {}).items()}
            processes[name] = Process(line, folder / f"{name}.log", env=environment | own)
            processes[name].port = first[name]
            running.callback(processes[name].kill)
    return processes


@pytest.mark.long
async def test_the_cluster_profile_trades_in_both_units_and_fails_over(tmp_path):
    with ExitStack() as running:
        processes = start_all(tmp_path, running)
        gateways = [processes[name].port for name in ("gateway-a", "gateway-b")]
        engines = [each for name, each in processes.items() if name.startswith("unit")]
        wait_for(lambda: all(metric_at(p, f'outcry_unit_up{{unit="{u}"}}') for p in gateways for u in (1, 2)))
        wait_for(lambda: sum(bool(each.logged("standing by")) for each in engines) >= 2)
        assert all(fetch(each.port, "/healthz") for each in engines)
        assert {each.logged("journal opened")[0]["replicas"] for each in engines} == {3}

        key = (tmp_path / "market/keys/B1.key").read_text().strip()
        async with Client(f"127.0.0.1:{gateways[1]}", "B1", key) as client:
            for each in [each for each in engines if metric_at(each.port, "outcry_leading")]:
                each.kill()
            restarted = set()
            async with asyncio.timeout(PATIENCE):
                while len(restarted) < 2:
                    if isinstance(event := await anext(client), UnitRestarted):
                        restarted.add(event.unit)
            for class_, unit in (("XYZ", 1), ("ACME", 2)):
                series = next(iter(client.view.classes[class_].series))
                order = Order(id="a", series=series, side="buy", qty=1, price="0.05")
                assert (await client.request(order)).unit == unit
