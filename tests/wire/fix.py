"""A bare FIX client that hides nothing. It shares no code with the gateway."""

import asyncio
import datetime as dt

from tests.wire.market import S, key_of
from tests.wire.waiting import PATIENCE

FIX42, FIX44 = "FIX.4.2", "FIX.4.4"


def stamp(seconds=0):
    """The time, as a UTCTimestamp."""
    return f"{dt.datetime.now(dt.UTC) + dt.timedelta(seconds=seconds):%Y%m%d-%H:%M:%S.%f}"[:-3]


def framed(version, text):
    """`text` runs from 35 to the last field, with | after each."""
    body = text.replace("|", "\x01").encode("latin-1")
    message = f"8={version}\x019={len(body)}\x01".encode() + body
    return message + b"10=%03d\x01" % (sum(message) % 256)


def order(id, side=1, qty=10, price="1.00", series=S, more=""):
    """The body of a limit order."""
    return f"11={id}|21=1|55={series}|54={side}|60={stamp()}|38={qty}|40=2|44={price}|{more}"


def cancel(id, of, series=S):
    return f"41={of}|11={id}|55={series}|54=1|60={stamp()}|"


def mass_quote(id, entry="e"):
    """Ten each side, at 1.00 and 1.20."""
    return f"117={id}|296=1|302=1|311=XYZ|304=1|295=1|299={entry}|55={S}|132=1.00|133=1.20|134=10|135=10|"


class Received(dict):
    """Each tag's first value, with all of them in `pairs`."""

    def __init__(self, pairs):
        super().__init__(reversed(pairs))
        self.pairs = pairs

    def pick(self, *tags):
        return tuple(self.get(tag) for tag in tags)


class FixPeer:
    """It keeps its own next number, `number`, from one connection to the next, and answers nothing itself."""

    def __init__(self, member, version=FIX44, target="OUTCRY"):
        self.member, self.version, self.target = member, version, target
        self.number = 1
        self.messages = []  # all that it has been sent
        self.reader = self.writer = None

    async def connect(self, port, **options):
        self.close()
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", port, **options)
        return self

    async def log_on(self, port, more="", interval=30, **options):
        await self.connect(port, **options)
        self.send("A", self.logon(interval) + more)
        await self.expect("A")
        return self

    def logon(self, interval=30, key=None):
        key = key or key_of(self.member)
        secret = f"554={key}|" if self.version == FIX44 else f"95={len(key)}|96={key}|"
        return f"98=0|108={interval}|{secret}"

    def frame(self, type, body="", number=None, header=""):
        """With a `number`, the peer's own is not used up."""
        if number is None:
            number, self.number = self.number, self.number + 1
        head = f"35={type}|34={number}|49={self.member}|52={stamp()}|56={self.target}|{header}"
        return framed(self.version, head + body)

    def send(self, type, body="", number=None, header=""):
        self.writer.write(self.frame(type, body, number, header))

    async def read(self):
        """The next message, or None once the exchange has closed the connection."""
        try:
            async with asyncio.timeout(PATIENCE):
                head = await self.reader.readuntil(b"\x01") + await self.reader.readuntil(b"\x01")
                rest = await self.reader.readexactly(int(head[:-1].rpartition(b"=")[2]) + 7)
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        data = head + rest
        assert data[-7:] == b"10=%03d\x01" % (sum(data[:-7]) % 256), data
        pairs = [field.split("=", 1) for field in data.decode("latin-1").split("\x01")[:-1]]
        self.messages.append(Received([(int(tag), value) for tag, value in pairs]))
        return self.messages[-1]

    async def expect(self, type):
        """The very next message, which must be of this type."""
        message = await self.read()
        assert message is not None and message[35] == type, message
        return message

    async def ask(self, type, body, answer="8"):
        self.send(type, body)
        return await self.expect(answer)

    async def sync(self):
        """All that comes before the answer to a TestRequest."""
        self.send("1", "112=sync|")
        before = []
        while (message := await self.read()).get(112) != "sync":
            before.append(message)
        return before

    async def log_out(self):
        await self.ask("5", "", "5")
        assert await self.read() is None

    def close(self):
        if self.writer is not None:
            self.writer.transport.abort()
