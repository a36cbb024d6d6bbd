"""Where the commands that read journals find them."""

import heapq
from collections.abc import Iterator
from pathlib import Path

from outcry.cli.output import progress_bar
from outcry.journal.batch import Step, steps
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import JOURNAL
from outcry.journal.store import Reader
from outcry.server.process.logs import log_to_stderr


def open_journals(source: str) -> list[Reader]:
    """One reader for each unit. A data directory holds one."""
    if "://" in source:
        from outcry.cluster.journal.readers import open_readers  # it needs an extra

        log_to_stderr()  # it says why, while it waits for NATS
        return [*open_readers(source)]
    directory = Path(source)
    if not (directory / JOURNAL).exists() and (directory / "data" / JOURNAL).exists():
        directory /= "data"  # `demo --data` keeps its market file and logs beside the data directory
    return [DirectoryReader(directory)]


def read_steps(readers: list[Reader]) -> Iterator[Step]:
    """Every unit's, in order of time. Only a directory knows its length beforehand."""
    total = readers[0].last() if isinstance(readers[0], DirectoryReader) else None
    with progress_bar() as progress:
        task = progress.add_task("Reading the journal", total=total)

        def of(reader: Reader) -> Iterator[Step]:
            for batch in reader.read():
                yield from steps(batch)
                progress.update(task, completed=batch.number)

        yield from heapq.merge(*map(of, readers), key=lambda step: step.entry.time)
