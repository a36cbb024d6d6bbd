"""A real `outcry serve`, in a process of its own."""

import select
import socket
import subprocess
import sys

import httpx
import websockets

from tests.wire.market import key_of
from tests.wire.peer import Peer
from tests.wire.waiting import PATIENCE

OUTCRY = [sys.executable, "-m", "outcry"]


def run_outcry(*arguments, **options):
    return subprocess.run(
        [*OUTCRY, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )


class Server:
    def __init__(self, folder, market, flags=(), launcher=OUTCRY):
        folder.mkdir(exist_ok=True)
        self.market, self.data, self.log = folder / "market.toml", folder / "data", folder / "server.log"
        self.market.write_text(market)
        self.flags, self.launcher = [str(flag) for flag in flags], launcher
        self.port = 0
        self.process = None
        self.peers = []

    def arguments(self):
        return ["serve", self.market, "--data", self.data, "--port", str(self.port), *self.flags]

    def start(self, **options):
        with self.log.open("a") as log:
            line = [*self.launcher, *self.arguments()]
            self.process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=log, text=True, **options)
        with self.process.stdout as out:
            ready = out.readline() if select.select([out], [], [], 2 * PATIENCE)[0] else ""
        assert ready.startswith("listening on "), self.log.read_text()
        return self.found_at(ready.split()[-1])

    def found_at(self, address):
        self.http = address
        self.port = int(self.http.rpartition(":")[2])
        self.url = self.http.replace("http", "ws", 1) + "/v1/ws"
        return self

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def kill(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.kill()
        self.start()

    def close(self):
        for peer in self.peers:
            peer.socket.transport.abort()
        self.kill()

    def journal(self):
        """The arguments that name this server's journal to audit, explain and report."""
        return [self.data]

    async def connect(self, **options):
        self.peers.append(Peer(await websockets.connect(self.url, proxy=None, ping_interval=None, **options)))
        return self.peers[-1]

    async def login(self, member, socket=None, **fields):
        peer = await self.connect(**socket or {})
        await peer.send({"type": "login", "member": member, "key": key_of(member), **fields})
        peer.welcome = await peer.expect("welcome")
        return peer

    def get(self, path, member=None, **params):
        auth = member and (member, key_of(member))
        return httpx.get(self.http + path, params=params, auth=auth, timeout=PATIENCE, trust_env=False)

    def items(self, path, member=None, **params):
        """Every page of a route."""
        items = []
        while True:
            page = self.get(path, member, **params).json()
            items += page["items"]
            if page["next"] is None:
                return items
            params["after"] = page["next"]

    async def login_with_small_buffers(self, member):
        """So that the server soon feels it when the test stops reading."""
        link = socket.socket()
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16 << 10)
        link.connect(("127.0.0.1", self.port))
        return await self.login(member, socket={"sock": link, "max_queue": 1})

    def metric(self, name):
        lines = self.get("/metrics").text.splitlines()
        return next((float(line.split()[-1]) for line in lines if line.startswith(name + " ")), 0.0)
