"""The small interface behind which a unit's journal lives."""

from collections.abc import AsyncIterator, Iterator
from typing import Protocol

from outcry.journal.batch import Batch


class History(Protocol):
    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        """The member's next stored events past `seq` `after`, as (last seq, JSON array), about 1 MiB of them.

        The first array may start earlier. The list is empty if there are none.
        """


class Store(History, Protocol):
    epoch: str

    async def append(self, batch: Batch, ids: list[str]) -> None:
        """Return once the batch is durable, or raise JournalError. `ids` are those that its events name."""

    def batches(self, after: int) -> AsyncIterator[Batch]: ...

    def snapshots(self) -> AsyncIterator[tuple[str, bytes]]:
        """The stored snapshots and their names, newest first."""

    async def save_snapshot(self, number: int, data: bytes) -> None: ...


class Reader(Protocol):
    """What audit, explain and report need. It works while a server writes."""

    def read(self, after: int = 0) -> Iterator[Batch]:
        """The batches past number `after`, in order."""

    def naming(self, id: str) -> list[int]:
        """The numbers of the batches in which some member's events name this id, in order."""
