"""The demo's FIX port, and the QuickFIX settings that connect to it."""

import os
import socket
from importlib import metadata
from pathlib import Path
from typing import Final

USUAL_FIX_PORT: Final = 9878
_DICTIONARY: Final = "FIX44.xml"


def default_fix_port(web_ports: range) -> int:
    """Nobody asked for the usual port, so it is no error that something else has it."""
    try:
        with socket.create_server(("127.0.0.1", USUAL_FIX_PORT)):
            return 0 if 0 in web_ports or USUAL_FIX_PORT in web_ports else USUAL_FIX_PORT
    except OSError:
        return 0


def write_settings(path: Path, port: int, member: str, key: str, store: Path) -> str:
    """The file has the key, so it is as private as a key file. Return what it says."""
    settings = {
        "BeginString": "FIX.4.4",
        "SenderCompID": member,
        "TargetCompID": "OUTCRY",
        "Password": key,
        "SocketConnectHost": "127.0.0.1",
        "SocketConnectPort": port,
        "HeartBtInt": 30,
        "StartTime": "00:00:00",
        "EndTime": "00:00:00",
        "ResetOnLogon": "Y",
        "FileStorePath": store,
        "DataDictionary": _dictionary(),
    }
    text = "[DEFAULT]\nConnectionType=initiator\nReconnectInterval=2\n[SESSION]\n"
    text += "".join(f"{name}={value}\n" for name, value in settings.items())
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(os.fsencode(text))
    return text


def _dictionary() -> Path:
    """Where quickfix-py has put it, or else the bare name."""
    found = [file for each in metadata.distributions(name="quickfix-py") for file in each.files or ()]
    paths = (Path(file.locate()).resolve() for file in found if file.name == _DICTIONARY)
    return next(paths, Path(_DICTIONARY))
