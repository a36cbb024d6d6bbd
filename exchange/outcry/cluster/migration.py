"""Moving one machine's journal into a cluster, as unit 1's. The epoch and every `seq` stay as they are."""

from contextlib import closing
from pathlib import Path

from outcry.cluster.connection.address import Address
from outcry.cluster.connection.bus import Bus, connected
from outcry.cluster.fix_logs import StreamRecords
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import Header, status_of
from outcry.cluster.journal.snapshots import Snapshots
from outcry.cluster.journal.writer import Writer, write_header
from outcry.journal.batch import FORMAT, JournalError, named_ids
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import MOVED, as_journal_error, fix_log_files, moved_to, rename_durably
from outcry.journal.recovery import recover
from outcry.journal.snapshots import encode_snapshot
from outcry.journal.sqlite import SqliteStore
from outcry.server.fix.log.files import FileStorage
from outcry.server.fix.log.session_log import copy_log


async def migrate(directory: Path, address: Address) -> int:
    """Return the number of the last batch. If it is cut off, no engine starts until a second run finishes."""
    reader = DirectoryReader(directory)
    with closing(SqliteStore(directory)) as source:  # its lock keeps a server out
        recorder = await recover(source, 1)
        if not recorder.number:
            raise JournalError(f"{directory} holds no batches: just start the engines")
        if (cluster := moved_to(directory)) is not None and cluster.rpartition("/")[2] != address.name:
            raise JournalError(f"{directory} has already been moved, to {cluster}")
        _check_whole(reader)
        header = Header(FORMAT, reader.epoch, recorder.number)
        snapshot = encode_snapshot(recorder.engine, reader.epoch, recorder.number)
        async with connected(address) as bus:
            journal = Journal(bus, 1)
            replicas = await journal.stream.create()
            if (await journal.header() or await write_header(journal, header)) != header:
                raise JournalError(f"{address} already holds another journal: end the URL with a new /NAME")
            with as_journal_error(directory, "cannot write in"):
                draft = directory / f"{MOVED}.draft"
                draft.write_text(f"{address}\n", "utf-8")
                rename_durably(draft, directory / MOVED)
            end = await journal.stream.end()
            writer = Writer(journal.stream, await journal.tail_at(end), end)
            if writer.tail.page.number < recorder.number:  # else it is done, and an engine may be leading
                await (await Snapshots.open(bus, 1, replicas)).save(recorder.number, snapshot)
                await _move_fix_logs(directory, bus)
                await writer.write_status(status_of(recorder.engine.state))
                for batch in reader.read(writer.tail.page.number):
                    await writer.append(batch, named_ids(batch), {})
    return recorder.number


async def _move_fix_logs(directory: Path, bus: Bus) -> None:
    for name in (path.stem for path in fix_log_files(directory)):
        async with FileStorage(directory).claim(name) as source:
            await copy_log(name, source, await StreamRecords.open(bus, name))


def _check_whole(reader: DirectoryReader) -> None:
    """What is not copied now can never be added."""
    for number, batch in enumerate(reader.read(), 1):
        if batch.number != number:
            raise JournalError(
                f"batch {number} is missing from {reader.directory}: put its archive files back first"
            )
