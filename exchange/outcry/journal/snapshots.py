"""A snapshot as bytes, and making one without stalling the engine."""

import asyncio
import gc
import os
import signal
import warnings
from collections.abc import Awaitable
from typing import Any

import msgspec

from outcry.engine.engine import Engine
from outcry.engine.snapshot import format1
from outcry.engine.snapshot.assembly import FORMAT, load, save
from outcry.journal.batch import JournalError, pack, unpack_as
from outcry.journal.epochs import origin
from outcry.protocol.revisions import UnknownRevision


class _Snapshot(msgspec.Struct):
    format: int
    epoch: str
    batch: int  # the last one that it includes
    state: Any


def encode_snapshot(engine: Engine, epoch: str, batch: int) -> bytes:
    return pack(_Snapshot(FORMAT, epoch, batch, save(engine)))


def decode_snapshot(data: bytes, epoch: str, name: str) -> tuple[Engine, int]:
    snapshot = unpack_as(_Snapshot, data, name)
    if snapshot.format > FORMAT:
        raise JournalError(f"{name} has format {snapshot.format}, which needs a newer Outcry")
    if origin(snapshot.epoch) != origin(epoch):
        raise JournalError(f"{name} belongs to another journal")
    try:
        return load(
            format1.upgrade(snapshot.state) if snapshot.format == 1 else snapshot.state
        ), snapshot.batch
    except (
        LookupError,
        TypeError,
        msgspec.ValidationError,
        UnknownRevision,
    ) as error:  # a later version added to it
        raise JournalError(f"{name} cannot be read by this version: {error}") from None


def encode_in_background(engine: Engine, epoch: str, batch: int) -> Awaitable[bytes]:
    """Fork, so that a child encodes the engine as it is now while the parent trades on.

    Windows cannot fork, so there trading waits.
    """
    if not hasattr(os, "fork"):
        encoded: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        encoded.set_result(encode_snapshot(engine, epoch, batch))
        return encoded
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        # Forking beside threads is safe here: the child takes no lock, and leaves by _exit.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        _be_the_child(writing, engine, epoch, batch)
    os.close(writing)
    return asyncio.get_running_loop().run_in_executor(None, _collect, reading, child)


def _be_the_child(pipe: int, engine: Engine, epoch: str, batch: int) -> None:
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        # Sockets and the directory's lock must not outlive the parent.
        os.closerange(3, pipe)
        os.closerange(pipe + 1, os.sysconf("SC_OPEN_MAX"))
        with open(pipe, "wb") as out:
            out.write(encode_snapshot(engine, epoch, batch))
        status = 0
    finally:
        os._exit(status)


def _collect(pipe: int, child: int) -> bytes:
    with open(pipe, "rb", buffering=0) as source:
        data = source.readall()
    if os.waitpid(child, 0)[1] != 0:
        raise JournalError("the process that writes a snapshot failed")
    return data
