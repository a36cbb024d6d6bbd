import json
import re
from pathlib import Path

import pytest

from outcry.protocol import commands, events
from tests.wire import key_of

DOC = (Path(__file__).parents[3] / "docs/protocol.md").read_text()
ON_EVERY_EVENT = {"class", "time", "unit", "seq", "order_id"}


async def test_the_example_session_happens_as_written(serve):
    peer = await serve(hal_exposure=0.01).connect()
    lines = re.findall(r"^([<>]) (\{.*\})$", DOC.replace("KEY", key_of("B1")), re.MULTILINE)
    assert len(lines) == 10
    for direction, text in lines:
        await (peer.send(text) if direction == ">" else peer.expect(**json.loads(text)))
    assert peer.unread == []


@pytest.mark.parametrize("kinds", [commands.SessionCommand | commands.MemberCommand, events.WireEvent])
def test_every_message_is_described_with_all_its_fields(kinds):
    for kind in kinds.__args__:
        name = re.escape(f"`{kind.__struct_config__.tag}`")
        rows = "".join(re.findall(rf"^\|(?:[^|]*\|)?[^|]*{name}[^|]*\|.*$", DOC, re.MULTILINE))
        fields = set(kind.__struct_encode_fields__) - ON_EVERY_EVENT
        assert fields <= set(re.findall(r"`(\w+)\??`", rows)), name
