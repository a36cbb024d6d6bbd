"""Whatever comes over the wire gives a result or a clear refusal, which can be stored and read back."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from outcry.journal.batch import steps
from outcry.protocol.codec import decode_frame
from outcry.protocol.commands import Command, SessionCommand
from outcry.protocol.events import Rejected
from tests.exchange.records.small_market import journal
from tests.exchange.server.sessions.test_roles import COMMANDS
from tests.wire import ROLES, S

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=400)
NUMBERS = st.integers() | st.floats() | st.sampled_from([10**30, -1, 0, "1e99", "0.001", "1.15", "-0"])
VALUES = st.recursive(
    st.none() | st.booleans() | NUMBERS | st.text() | st.sampled_from([S, "XYZ", "B1", "open", "9999-12-31"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["series", "bid", "close", "hal", "role", "ratio", "side"]), inner, max_size=3
        )
    ),
    max_leaves=5,
)
FIELDS = sorted(
    {key for each in COMMANDS for key in each} | {"legs", "date", "close", "origin", "request_id"}
)


@SEEDED
@given(st.binary() | st.text() | VALUES.map(json.dumps))
def test_any_frame_is_commands_or_refusals(frame):
    items = list(decode_frame(frame))
    assert items
    assert all(isinstance(each, Command) or (each.reason and each.text) for each in items)


@SEEDED
@given(st.sampled_from(COMMANDS), st.dictionaries(st.sampled_from(FIELDS), VALUES, max_size=2))
def test_a_command_with_any_values_is_answered_for_every_role(command, changes):
    [item] = decode_frame(json.dumps(command | changes))
    if isinstance(item, Rejected):
        assert item.text
    elif not isinstance(item, SessionCommand):
        day = journal()
        for member in ROLES:
            day.apply(member, item)
        answered = [
            (entry.sender, {to for to, _ in events})
            for batch in day.batches()[1:]
            for entry, events in steps(batch)
        ]
        assert [sender for sender, told in answered if sender in told] == list(ROLES)
