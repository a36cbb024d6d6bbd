"""QuickFIX sessions as a test sees them. A message is written as its fields, with spaces between them."""

import importlib.metadata
import json
import queue
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.wire.market import key_of
from tests.wire.waiting import PATIENCE

_SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString={version}
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
UseDataDictionary=Y
DataDictionary={dictionary}
"""


def stock_dictionary(version):
    """Skips the test where QuickFIX is not installed."""
    try:
        files = importlib.metadata.files("quickfix-py")
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("QuickFIX is not installed: quickfix-py has wheels for only some platforms")
    return next(each.locate() for each in files if each.name == version.replace(".", "") + ".xml").resolve()


def fields_in(text):
    return [(int(tag), value) for tag, value in re.findall(r"(\d+)=(.*?)(?= \d+=|$)", text)]


class Received:
    def __init__(self, text):
        self.fields = [(int(tag), value) for tag, value in re.findall("(\\d+)=(.*?)\x01", text)]

    def __getitem__(self, tag):
        return next(iter(self.all(tag)), None)

    def all(self, tag):
        return [value for each, value in self.fields if each == tag]

    def check(self, text):
        """A tag that is written twice must come twice, in order. `44=` means none, and `*` any ending."""
        wanted = fields_in(text)
        for tag in dict(wanted):
            values, found = [value for each, value in wanted if each == tag and value], self.all(tag)
            if values and values[0].endswith("*"):
                found = [each[: len(values[0]) - 1] + "*" for each in found]
            assert found == values, f"tag {tag} in {self}"
        return self

    def __repr__(self):
        return " ".join(f"{tag}={value}" for tag, value in self.fields)


class Client:
    def __init__(self, initiator, version, member, target):
        self.name = f"{version}:{member}->{target}"
        self.version = version
        self.inbox = queue.SimpleQueue()
        self.logons = threading.Semaphore(0)
        self.history = []
        self._initiator = initiator

    def send(self, type, text):
        body = "".join(f"{tag}={value}\x01" for tag, value in fields_in(text))
        self._initiator.send(self.name, f"8={self.version}\x019=0\x0135={type}\x01{body}10=000\x01")

    def next(self):
        try:
            message = self.inbox.get(timeout=PATIENCE)
        except queue.Empty:
            pytest.fail(f"{self.name} got nothing after {self.history[-1:]}")
        assert not self._initiator.faults, self._initiator.faults
        self.history.append(message)
        return message

    def expect(self, type, text=""):
        """The very next message must be like this."""
        return self.next().check(f"35={type} {text}".strip())

    def wait_for_logon(self):
        assert self.logons.acquire(timeout=PATIENCE), f"{self.name} did not log on"


class Initiator:
    """`faults` has each Reject (3) or BusinessMessageReject (j) that QuickFIX has sent."""

    def __init__(self, folder, version, port, sessions):
        dictionary, settings = stock_dictionary(version), folder / "quickfix.cfg"
        text = _SETTINGS.format(version=version, port=port, dictionary=dictionary)
        for member, target in sessions:
            text += f"[SESSION]\nSenderCompID={member}\nTargetCompID={target}\nKey={key_of(member)}\n"
        settings.write_text(text)
        self.faults = []
        self.clients = {session: Client(self, version, *session) for session in sessions}
        line = [sys.executable, Path(__file__).with_name("initiator.py"), settings, dictionary]
        self._process = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, name, text):
        self._process.stdin.write(json.dumps([name, text]).encode() + b"\n")
        self._process.stdin.flush()

    def _read(self):
        by_name = {client.name: client for client in self.clients.values()}
        for line in self._process.stdout:
            name, what, text = json.loads(line)
            if what == "logon":
                by_name[name].logons.release()
            elif what != "logout":
                if what == "refused":
                    self.faults.append(Received(text))
                by_name[name].inbox.put(Received(text))

    def close(self):
        self._process.kill()
        self._reader.join()
        self._process.communicate()
