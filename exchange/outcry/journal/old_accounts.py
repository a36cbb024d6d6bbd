"""A snapshot from version 0.1.0 has positions but no cash, so that is added up from the stored fills."""

import logging
from collections.abc import AsyncIterator, Iterator

from outcry.engine.snapshot.rebuild import rebuild_accounts
from outcry.journal.batch import Batch, JournalError, OutOfReach, decode_stream
from outcry.journal.recorder import Recorder
from outcry.journal.store import Store
from outcry.protocol.events import Fill

log = logging.getLogger("outcry")


async def add_up_old_accounts(recorder: Recorder, store: Store) -> None:
    """That version could start without the batches before its snapshot, so this one must too."""
    log.info("adding up accounts from the stored fills", extra={"batches": recorder.number})
    gaps, reached = [], 0
    rebuild_accounts(recorder.engine, [])  # for a journal of which nothing is left
    async for batch in _readable_batches(store, recorder.number):
        if batch.number > reached + 1:
            gaps.append(f"{reached + 1} to {batch.number - 1}")
        rebuild_accounts(recorder.engine, _fills(batch))
        reached = batch.number
    if reached < recorder.number:
        gaps.append(f"{reached + 1} to {recorder.number}")
    if gaps:
        problem = (
            f"batches {', '.join(gaps)} are missing or damaged. Members' cash and profit, and the venues' "
            "positions, leave out the fills in them. To mend this, stop the server, put the archives back, "
            "move the snapshots folder aside and start again, which replays the whole journal"
        )
        log.warning("accounts are incomplete", extra={"problem": problem})
    recorder.owes_snapshot = True


async def _readable_batches(store: Store, last: int) -> AsyncIterator[Batch]:
    after, stride = 0, 0
    while after < last:
        try:
            async for batch in store.batches(after):
                if batch.number > last:
                    break
                yield batch
                after, stride = batch.number, 0
            return
        except OutOfReach:
            raise
        except JournalError:  # a whole file may be damaged, so each try skips more than the last
            after, stride = after + stride, max(1, 2 * stride)


def _fills(batch: Batch) -> Iterator[tuple[str, Fill]]:
    for member in batch.seqs:
        if b'"fill"' in (stream := batch.streams[member]):  # most have none, and need no decoding
            yield from ((member, event) for event in decode_stream(stream) if isinstance(event, Fill))
