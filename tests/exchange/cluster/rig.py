"""Real NATS servers, engines and gateways, each a process of its own."""

import json
import secrets
import signal
import socket
import subprocess
import sys
import sysconfig
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path

from tests.wire import OUTCRY, PATIENCE, Server, wait_for
from tests.wire.forked import Forked

NATS_SERVER = Path(sysconfig.get_path("scripts")) / "nats-server"
PASSWORD = "secret-of-nats"


def free_ports(count):
    """Below the range that the kernel hands out, so that no connection takes one in the meantime."""
    ports = []
    with ExitStack() as held:
        while len(ports) < count:
            with suppress(OSError):
                port = 10_000 + secrets.randbelow(20_000)
                held.enter_context(socket.socket()).bind(("127.0.0.1", port))
                ports.append(port)
    return ports


def fetch(port, path):
    with suppress(OSError), closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as http:
        http.request("GET", path)
        response = http.getresponse()
        return response.read().decode() if response.status == 200 else ""
    return ""


def metric_at(port, name):
    lines = fetch(port, "/metrics").splitlines()
    return next((float(line.split()[-1]) for line in lines if line.startswith(name + " ")), 0.0)


class Process:
    def __init__(self, line, log, **options):
        self.line, self.log, self.options = [str(each) for each in line], log, options
        self.start()

    def start(self):
        if self.line[: len(OUTCRY)] == OUTCRY:
            self.process = Forked(self.line[len(OUTCRY) :], self.log)
            return
        if self.line[:2] == [sys.executable, "-c"]:
            self.process = Forked(self.line[3:], self.log, script=self.line[2])
            return
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self.line, stdout=log, stderr=log, **self.options)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def pause(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)

    def logged(self, event):
        lines = [json.loads(line) for line in self.log.read_text().splitlines() if line.startswith("{")]
        return [line for line in lines if line["event"] == event]


class Nats:
    """One server, or a cluster of them, that asks for a password."""

    def __init__(self, folder, count=1, sync="2m", settings=""):
        ports = free_ports(3 * count)
        self.ports, self.monitors, peers = ports[:count], ports[count : 2 * count], ports[2 * count :]
        self.nodes = []
        routes = ", ".join(f"nats://127.0.0.1:{port}" for port in peers)
        for n in range(count):
            cluster = f"cluster {{name: test, listen: 127.0.0.1:{peers[n]}, routes: [{routes}]}}"
            (folder / f"n{n}.conf").write_text(
                f"server_name: n{n}\nlisten: 127.0.0.1:{self.ports[n]}\nhttp: 127.0.0.1:{self.monitors[n]}\n"
                f'jetstream {{store_dir: "{folder}/n{n}", sync_interval: "{sync}"}}\n'
                f'authorization {{user: outcry, password: "{PASSWORD}"}}\n'
                f"{settings}\n{cluster if count > 1 else ''}\n"
            )
            self.nodes.append(Process([NATS_SERVER, "-c", folder / f"n{n}.conf"], folder / f"n{n}.log"))

    def wait(self):
        wait_for(lambda: all(fetch(port, "/healthz") for port in self.monitors), self.nodes[0].log.read_text)
        return self

    def new_url(self):
        """A name of its own, so that tests can share the servers."""
        hosts = ",".join(f"127.0.0.1:{port}" for port in self.ports)
        return f"nats://outcry:{PASSWORD}@{hosts}/t{secrets.token_hex(4)}"

    def stream(self, url, unit):
        name = f"{url.rpartition('/')[2]}_journal_{unit}"
        account = json.loads(fetch(self.monitors[0], "/jsz?streams=1&config=1"))["account_details"][0]
        return next(each for each in account["stream_detail"] if each["name"] == name)

    def close(self):
        for node in self.nodes:
            node.kill()


class Engine(Process):
    def __init__(self, market, url, unit, log, flags=(), launcher=OUTCRY):
        (self.port,) = free_ports(1)
        self.unit = unit
        line = ["engine", market, "--nats", url, "--unit", unit, "--port", self.port, *flags]
        super().__init__([*launcher, *line], log)

    def is_leading(self):
        return self.process.poll() is None and metric_at(self.port, "outcry_leading") == 1


class Gateway(Server):
    def __init__(self, folder, market, url, flags=()):
        super().__init__(folder, market, flags)
        self.nats = url

    def arguments(self):
        return ["gateway", self.market, "--nats", self.nats, "--port", str(self.port), *self.flags]

    def journal(self):
        return [self.nats]

    pause, wake = Process.pause, Process.wake

    def is_up(self, unit):
        return metric_at(self.port, f'outcry_unit_up{{unit="{unit}"}}') == 1


class OneUnit(Gateway):
    """A gateway and an engine, in the place of `outcry serve`."""

    engine = None

    def __init__(self, folder, market, url, flags, launcher):
        super().__init__(folder, market, url, flags)
        self.engine_launcher = launcher

    def start(self):
        self.start_engine()
        return super().start()

    def start_engine(self):
        log = self.log.with_name("engine.log")
        self.engine = Engine(self.market, self.nats, 1, log, launcher=self.engine_launcher)
        wait_for(self.engine.is_leading, log.read_text)

    def stop(self):
        return super().stop() or self.engine.stop()

    def kill(self):
        if self.engine is not None:
            self.engine.kill()
        super().kill()

    def metric(self, name):
        return metric_at(self.port, name) + metric_at(self.engine.port, name)


class Cluster:
    """Engines and gateways are added one by one, and all are killed at the end."""

    def __init__(self, folder, url, market):
        self.folder, self.url = folder, url
        self.market = folder / "market.toml"
        self.market.write_text(market)
        self.engines, self.gateways = [], []

    def engine(self, unit=1, *flags, url=None, **options):
        log = self.folder / f"engine{len(self.engines)}.log"
        self.engines.append(Engine(self.market, url or self.url, unit, log, flags, **options))
        return self.engines[-1]

    def gateway(self, up=(1,), url=None, flags=()):
        folder = self.folder / f"gateway{len(self.gateways)}"
        gateway = Gateway(folder, self.market.read_text(), url or self.url, flags)
        self.gateways.append(gateway)
        gateway.start()
        wait_for(lambda: all(map(gateway.is_up, up)), self.logs)
        return gateway

    def logs(self):
        logs = [each.log for each in self.engines + self.gateways]
        return "\n".join(f"{path}\n{path.read_text()}" for path in logs if path.exists())

    def close(self):
        for gateway in self.gateways:
            gateway.close()
        for engine in self.engines:
            engine.kill()
