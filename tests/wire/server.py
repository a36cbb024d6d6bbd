"""A real `outcry serve`, in a process of its own."""

import socket
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
import websockets

from tests.wire.forked import Forked
from tests.wire.market import key_of
from tests.wire.peer import Peer
from tests.wire.waiting import PATIENCE, wait_for

OUTCRY = [sys.executable, "-m", "outcry"]
_TLS = ssl.create_default_context()  # or httpx would load the certificate authorities for each request


def run_outcry(*arguments, **options):
    """With any of `subprocess.run`'s options, it gets a fresh interpreter."""
    line = [*OUTCRY, *map(str, arguments)]
    if options:
        return subprocess.run(line, capture_output=True, text=True, timeout=120, **options)
    with tempfile.TemporaryDirectory() as folder:
        out, log = Path(folder, "out"), Path(folder, "log")
        process = Forked(arguments, log, out)
        try:
            assert process.wait(120) is not None, line
        finally:
            process.kill()
        return subprocess.CompletedProcess(line, process.poll(), out.read_text(), log.read_text())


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
        out = self.log.with_suffix(".out")
        out.write_text("")
        if self.launcher == OUTCRY and not options:
            self.process = Forked(self.arguments(), self.log, out)
        elif self.launcher[1] == "-c" and not options:
            self.process = Forked(self.arguments(), self.log, out, script=self.launcher[2])
        else:
            with out.open("a") as stdout, self.log.open("a") as log:
                line = [*self.launcher, *self.arguments()]
                self.process = subprocess.Popen(line, stdout=stdout, stderr=log, **options)
        wait_for(lambda: "\n" in out.read_text() or self.process.poll() is not None, self.log.read_text)
        ready = out.read_text()
        assert ready.startswith("listening on "), self.log.read_text()
        web, *fix = ready.splitlines()
        if fix:
            self.fix_port = int(fix[0].rpartition(":")[2])
            self.flags[self.flags.index("--fix-port") + 1] = str(self.fix_port)  # for a restart
        return self.found_at(web.split()[-1])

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

    def get(self, path, member=None, /, **params):
        auth = member and (member, key_of(member))
        return httpx.get(
            self.http + path, params=params, auth=auth, timeout=PATIENCE, trust_env=False, verify=_TLS
        )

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
