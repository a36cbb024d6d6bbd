"""What a story is made of. These structs are the JSON of `--json` and of the HTTP route."""

from msgspec import Struct, field


class Table(Struct):
    columns: list[str]
    rows: list[list[str]]


class Passage(Struct):
    time: int
    rule: str | None
    text: str
    table: Table | None = None


class Story(Struct, kw_only=True):
    member: str
    id: str
    class_: str = field(name="class")
    summary: str
    steps: list[Passage]
