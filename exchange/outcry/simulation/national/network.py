"""Several virtual exchanges on one clock, and the participants who have a session at more than one."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from outcry.clients.bots import Bot
from outcry.clients.national.participant import Membership, Outgoing, Participant
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.simulation.faults import RAISED
from outcry.simulation.virtual_exchange import VirtualExchange


class Network:
    def __init__(self, exchanges: Mapping[str, VirtualExchange]) -> None:
        self.exchanges = exchanges
        self.first = next(iter(exchanges.values()))

    @property
    def now(self) -> int:
        return self.first.now

    @property
    def next_at(self) -> int:
        return min(each.next_at for each in self.exchanges.values())

    def run_until(self, end: int) -> None:
        """All the clocks move together, since what happens at one exchange may send to another."""
        exchanges = list(self.exchanges.values())
        while (soonest := min(times := [each.next_at for each in exchanges])) <= end:
            for each in exchanges:
                each.now = max(each.now, soonest)
            exchanges[times.index(soonest)].run_until(soonest)
        for each in exchanges:
            each.now = end


class Port(Bot):
    """Stands in for a participant at one exchange. Its commands go by way of the `Driver`."""

    def __init__(self, member: str) -> None:
        self.member = member
        self.hear: Callable[[e.Event], None] = lambda event: None

    @property
    def wake_at(self) -> None:
        return None

    def receive(self, event: e.Event, now: int) -> list[c.Command]:
        self.hear(event)
        return []


class Driver:
    """Runs a participant through its `ports`. If it raises, `on_fault` is told and it hears nothing more."""

    def __init__(
        self,
        participant: Participant,
        ports: Mapping[Membership, Port],
        network: Network,
        on_fault: Callable[[BaseException], None] | None = None,
    ) -> None:
        self.is_stopped = False
        self._participant = participant
        self._network = network
        self._on_fault = on_fault
        self._wake_at: int | None = None
        for membership in participant.memberships:
            ports[membership].hear = partial(self._hear, membership)

    def _hear(self, membership: Membership, event: e.Event) -> None:
        self.step(partial(self._participant.receive, membership, event))

    def _wake(self, due: int) -> None:
        if self._wake_at == due:
            self._wake_at = None
            self.step(self._participant.wake)

    def step(self, call: Callable[[int], Outgoing]) -> None:
        """`call` is one of the participant's methods, and is given the time."""
        if self.is_stopped:
            return
        try:
            outgoing = call(self._network.now)
        except RAISED as error:
            if self._on_fault is None:
                raise
            self.is_stopped = True
            self._on_fault(error)
            return
        if outgoing:
            self._send(outgoing)
        due = self._participant.wake_at
        if due is not None and due != self._wake_at:
            self._wake_at = due
            self._network.first.at(due, partial(self._wake, due))

    def _send(self, outgoing: Outgoing) -> None:
        frames: defaultdict[Membership, list[c.Command]] = defaultdict(list)
        for membership, command in outgoing:
            frames[membership].append(command)
        for (name, member), commands in frames.items():
            exchange = self._network.exchanges[name]
            exchange.act(exchange.sessions[member], commands)
