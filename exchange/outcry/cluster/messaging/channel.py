"""Messages of any size, in order and once each, over core NATS, which may drop any packet.

Packets are numbered, and kept until the other end has them. An empty one goes at every tick, so a loss shows
as a gap even if nothing follows it. This is one end; it does no I/O.
"""

from collections import deque
from typing import Final

import msgspec
from msgspec import Struct

TICK: Final = 0.1  # seconds. Silence is counted in ticks, so a process never blames its own pause on another
_WINDOW_BYTES: Final = 8 << 20  # far below the 64 MiB at which NATS cuts off a slow consumer

# Tells one channel between a gateway and a unit from another: the leader's term, and how many channels it
# has opened. A later channel's is the greater.
Generation = tuple[int, int]


class Packet(Struct, array_like=True):
    gateway: int
    generation: Generation
    received: int = 0  # how many of the other end's packets have come, in order
    is_missing: bool = False  # the next of them was lost: send again from there
    number: int = 0  # how many packets with data come before this one
    data: bytes = b""
    is_last: bool = False  # of its message


encode_packet: Final = msgspec.msgpack.Encoder().encode
decode_packet: Final = msgspec.msgpack.Decoder(Packet).decode


class Channel:
    def __init__(self, gateway: int, generation: Generation, piece_bytes: int) -> None:
        self.gateway = gateway
        self.generation = generation
        self.backlog = 0  # bytes that the other end does not have yet
        self._piece_bytes = piece_bytes
        self._unsent: deque[Packet] = deque()
        self._in_flight: deque[Packet] = deque()
        self._bytes_in_flight = 0
        self._count = 0
        self._received = 0
        self._parts: list[bytes] = []
        self._unreported_bytes = 0
        self._must_report = True
        self._is_missing = False
        self._may_report_gap = True

    @property
    def has_output(self) -> bool:
        return self._must_report or (bool(self._unsent) and self._bytes_in_flight < _WINDOW_BYTES)

    def send(self, message: bytes) -> None:
        self.backlog += len(message)
        for start in range(0, len(message), self._piece_bytes):
            end = start + self._piece_bytes
            piece = Packet(
                self.gateway, self.generation, 0, False, self._count, message[start:end], end >= len(message)
            )
            self._unsent.append(piece)
            self._count += 1

    def tick(self) -> None:
        self._must_report = self._may_report_gap = True

    def outgoing(self) -> list[bytes]:
        packets = []
        while self._unsent and self._bytes_in_flight < _WINDOW_BYTES:
            packets.append(self._unsent.popleft())
            self._in_flight.append(packets[-1])
            self._bytes_in_flight += len(packets[-1].data)
        if not packets and self._must_report:
            number = self._unsent[0].number if self._unsent else self._count
            packets.append(Packet(self.gateway, self.generation, number=number))
        for packet in packets:
            packet.received, packet.is_missing = self._received, self._is_missing
            self._must_report = self._is_missing = False
            self._unreported_bytes = 0
        return [encode_packet(each) for each in packets]

    def receive(self, packet: Packet) -> bytes | None:
        """The message that this packet completes, if any."""
        self._take_report(packet)
        if packet.number > self._received and self._may_report_gap:
            self._is_missing = self._must_report = True
            self._may_report_gap = False  # all that was already on its way shows the same gap
        if packet.number != self._received or not packet.data:
            return None
        self._received += 1
        self._unreported_bytes += len(packet.data)
        self._must_report |= self._unreported_bytes > _WINDOW_BYTES // 4
        self._parts.append(packet.data)
        if not packet.is_last:
            return None
        parts, self._parts = self._parts, []
        return b"".join(parts)

    def _take_report(self, packet: Packet) -> None:
        while self._in_flight and self._in_flight[0].number < packet.received:
            size = len(self._in_flight.popleft().data)
            self._bytes_in_flight -= size
            self.backlog -= size
        if packet.is_missing:
            self._unsent.extendleft(reversed(self._in_flight))
            self._in_flight.clear()
            self._bytes_in_flight = 0
