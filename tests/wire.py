"""A real server in a process of its own, and a bare WebSocket client that hides nothing."""

import asyncio
import datetime as dt
import json
import select
import subprocess
import sys

import httpx
import websockets

from outcry.protocol.keys import hash_key

S = "XYZ300118C00050000"
T = "XYZ300118C00055000"
PATIENCE = 30  # seconds; only a failing test waits this long
ROLES = {
    **dict.fromkeys(["MM1", "MM2", "MM3", "MMX"], "market_maker"),
    **dict.fromkeys(["B1", "B2"], "broker"),
    "FB": "floor_broker",
    "AW1": "away",
    "OPS": "operator",
    "WATCH": "observer",
}
OUTCRY = [sys.executable, "-m", "outcry"]


def key_of(member):
    return f"secret-of-{member}"


def market_text(classes=None, members=None, top="date = 2026-12-18\n", **settings):
    """Class XYZ with `settings`, any more `classes`, and one member of each role, as `members` says."""
    tables = [("classes", {"symbol": "XYZ", "close": "50.00", "series": [S, T], **settings})]
    tables += [("classes", each) for each in classes or []]
    symbols = [table["symbol"] for _, table in tables]
    for member, role in ROLES.items():
        table = {"id": member, "role": role, "key_sha256": hash_key(key_of(member)), "sam_disclosure": True}
        if role == "market_maker" and member != "MMX":
            table["appointments"] = symbols
        tables.append(("members", table | (members or {}).get(member, {})))
    return top + "".join(
        f"\n[[{name}]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in table.items() if v is not None)
        for name, table in tables
    )


def many_series(count):
    expiries = [dt.date(2030, 1, 4) + dt.timedelta(weeks=week) for week in range(count // 500 + 1)]
    return [f"XYZ{day:%y%m%d}C{strike * 1000:08d}" for day in expiries for strike in range(1, 501)][:count]


def order(id, side, qty, price=None, **more):
    return {"type": "order", "id": id, "series": S, "side": side, "qty": qty, "price": price, **more}


def quote(bid, ask, size=50, series=(S,), id="q", class_="XYZ"):
    entries = [{"series": each, "bid": bid, "bid_qty": size, "ask": ask, "ask_qty": size} for each in series]
    return {"type": "quote", "id": id, "class": class_, "quotes": entries}


def command(kind, id, **fields):
    return {"type": kind, "id": id, "class": "XYZ", **fields}


def run_outcry(*arguments, **options):
    return subprocess.run(
        [*OUTCRY, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )


async def eventually(check):
    async with asyncio.timeout(PATIENCE):
        while not (result := check()):
            await asyncio.sleep(0.02)
    return result


class Peer:
    def __init__(self, socket):
        self.socket = socket
        self.events = []  # all that it has been sent
        self.unread = []
        self.welcome = None

    async def send(self, message):
        await self.socket.send(message if isinstance(message, str | bytes) else json.dumps(message))

    async def read(self):
        async with asyncio.timeout(PATIENCE):  # not wait_for, which in Python 3.11 can swallow a cancellation
            events = json.loads(await self.socket.recv())
        self.events += events
        self.unread += events
        return events

    async def expect(self, type, **fields):
        """The first event like this that has not been expected before."""
        wanted, start = {"type": type, **fields}, 0
        while True:
            for index in range(start, len(self.unread)):
                if all(self.unread[index].get(key) == value for key, value in wanted.items()):
                    return self.unread.pop(index)
            start = len(self.unread)
            await self.read()

    async def do(self, message, answer="accepted"):
        await self.send(message)
        return await self.expect(answer, id=message["id"])

    async def subscribe(self, channel, **fields):
        await self.send({"type": "subscribe", "channel": channel, **fields})
        await self.expect("snapshot_end", channel=channel)

    async def sync(self):
        """Wait until all that was stored before now has arrived."""
        await self.subscribe("last_sale", series=T)

    def seen(self, type):
        return [event for event in self.events if event["type"] == type]

    async def close_code(self):
        try:
            while True:
                await self.read()
        except websockets.ConnectionClosed as closed:
            return closed.rcvd and closed.rcvd.code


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

    def metric(self, name):
        lines = self.get("/metrics").text.splitlines()
        return next((float(line.split()[-1]) for line in lines if line.startswith(name + " ")), 0.0)
