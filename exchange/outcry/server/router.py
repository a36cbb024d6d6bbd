"""A gateway's picture of the units: which there are, how far each has got, and where each class is."""

from collections.abc import Container, Sequence

from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.symbols import parse_series
from outcry.protocol.views import Directory
from outcry.server.unit import Delivery, Unit


class Router:
    def __init__(self) -> None:
        self.units: dict[int, Unit] = {}
        self.directories: dict[int, Directory] = {}
        self.retired: set[int] = set()  # units with a journal and no class, which a client may remember
        self.classes: dict[str, int] = {}  # class -> unit
        self._roots: dict[str, str] = {}  # root -> class

    @property
    def epoch(self) -> str:
        return next(iter(self.directories.values())).epoch

    def seq(self, unit: int, member: str) -> int:
        """That of the member's last event to have reached this gateway."""
        return self.directories[unit].seqs.get(member, 0)

    def is_killed(self, member: str) -> bool:
        return any(member in each.killed for each in self.directories.values())

    def note(self, delivery: Delivery) -> None:
        if (directory := self.directories.get(delivery.unit)) is not None:
            directory.seqs.update(delivery.seqs)
            for member, is_killed in delivery.killed.items():
                if is_killed:
                    directory.killed.add(member)
                else:
                    directory.killed.discard(member)

    def learn(self, directory: Directory) -> None:
        self.directories[directory.unit] = directory
        every = self.directories.values()
        self.classes = {class_: each.unit for each in every for class_ in each.roots.values()}
        self._roots = {root: class_ for each in every for root, class_ in each.roots.items()}

    def classes_in(self, units: Container[int]) -> list[str]:
        return sorted(class_ for class_, unit in self.classes.items() if unit in units)

    def class_of(self, class_: str | None, series: str | None) -> str:
        """The class that a command or a subscription names, outright or by a series or a stock."""
        if class_ is None and series in self.classes:
            class_ = series
        if class_ is None:
            class_ = self._roots.get(parse_series(series or "").root)
            if class_ is None:
                raise Refusal(
                    "unknown_series", f"series {series} is not listed: the classes channel lists all"
                )
        if class_ not in self.classes:
            raise Refusal(
                "unknown_class",
                f"there is no class {shown(class_)}: try {', '.join(list(self.classes)[:10])}",
            )
        return class_

    def units_for(self, command: c.Command) -> Sequence[int]:
        """A command that names no class, such as `kill`, goes to every unit."""
        if isinstance(command, c.AddClass):
            unit = self.classes.get(command.class_) or command.settings.get("unit", min(self.units))
            return [unit if isinstance(unit, int) and unit in self.units else min(self.units)]
        legs = getattr(command, "legs", None)
        class_, series = (
            getattr(command, "class_", None),
            legs[0].series if legs else getattr(command, "series", None),
        )
        if class_ is None and series is None:
            return [min(self.units)] if isinstance(command, c.Order | c.Cross) else list(self.units)
        return [self.classes[self.class_of(class_, series)]]
