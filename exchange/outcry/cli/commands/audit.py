"""`outcry audit`: check a journal against the rules, without the engine."""

from collections.abc import Iterator
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from outcry.cli.journal_source import open_journals
from outcry.cli.terminal import printable_json
from outcry.journal.batch import Batch
from outcry.journal.directory import DirectoryReader
from outcry.journal.store import Reader
from outcry.records.audit import Findings, audit, read_snapshots
from outcry.records.audit.summary import summary


def command(
    source: Annotated[
        str, typer.Argument(help="The data directory, or a cluster's NATS URL.", metavar="DIR")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Check a journal against the rules. Exits 1 on a violation, and 2 if the journal cannot be read."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        results = [_audit(reader, progress) for reader in open_journals(source)]
    passed = not any(findings.violations for findings in results)
    if as_json:
        print(printable_json({"passed": passed, "journals": results}))
    elif len(results) == 1:
        print(summary(results[0]))
    else:
        print("\n\n".join(f"Journal {n} of {len(results)}\n{summary(f)}" for n, f in enumerate(results, 1)))
    raise typer.Exit(0 if passed else 1)


def _audit(reader: Reader, progress: Progress) -> Findings:
    snapshots = read_snapshots(reader) if isinstance(reader, DirectoryReader) else []  # first, as it may grow
    return audit(_tracked(reader, progress), snapshots)


def _tracked(reader: Reader, progress: Progress) -> Iterator[Batch]:
    task = progress.add_task("Auditing", total=reader.last() if isinstance(reader, DirectoryReader) else None)
    for batch in reader.read():
        yield batch
        progress.update(task, completed=batch.number)
