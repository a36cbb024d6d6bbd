"""`outcry report`, given several exchanges' journals."""

from pathlib import Path

from outcry.cli.journal_source import open_journals, read_steps
from outcry.cli.output import open_output, print_tables
from outcry.cli.terminal import printable_json
from outcry.clients.national.participant import usual_name
from outcry.protocol.errors import OutcryError
from outcry.records.national.figures import ExchangeBuilder, national_report
from outcry.records.national.output import national_page, national_tables
from outcry.records.text import printable


def compare_exchanges(sources: list[str], html: Path | None, as_json: bool) -> None:
    journals = {name: open_journals(source) for name, source in zip(_names(sources), sources, strict=True)}
    builders = {name: ExchangeBuilder() for name in journals}
    for name, readers in journals.items():
        for entry, events in read_steps(readers):
            builders[name].add(entry, events)
    report = national_report(builders)
    if html:
        try:
            with open_output(html) as page:
                page.write(national_page(report))
        except OSError as error:
            raise OutcryError(f"{html}: cannot be written: {error.strerror}") from None
    if as_json:
        print(printable_json(report))
    else:
        print_tables(national_tables(report))


def _names(sources: list[str]) -> list[str]:
    """Their directories', if those tell them apart. A cluster's URL may hold a password."""
    paths = [Path(source).resolve() for source in sources]
    if len(set(paths)) < len(paths):
        raise OutcryError("a journal is given twice: give each exchange's once")
    names = [printable(path.parent.name if path.name == "data" else path.name) for path in paths]
    if len(set(names)) < len(names) or any("://" in source for source in sources):
        return [usual_name(place) for place in range(len(sources))]
    return names
