"""The accounts sum to zero, and match those in the exchange's snapshots."""

import pytest

from outcry.journal.batch import pack, unpack_as
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import snapshot_files
from outcry.journal.snapshots import _Snapshot
from outcry.protocol import events as e
from outcry.records.audit import audit, read_snapshots
from tests.exchange.engine.harness import S
from tests.exchange.records.audit.markets import quoted
from tests.wire import run_outcry


@pytest.fixture
def day():
    """B1 buys 50 here at 1.20 and 10 away at 1.30, and pays 0.85 on each. MM1 earns 0.73 on each of its."""
    day = quoted(fees="maker_taker", hal=True)
    day.buy("B1", "a", "60@1.30")
    day.wait(1)
    day.do("AW1", "linkage_report", "x", linkage=1, qty=10)
    return day


def audited(data):
    reader = DirectoryReader(data)
    return audit(reader.read(), read_snapshots(reader))


def altered(day, tmp_path, alter):
    data = day.write(tmp_path, snapshot=True)
    (path,) = snapshot_files(data)
    snapshot = unpack_as(_Snapshot, path.read_bytes(), "it")
    alter(snapshot)
    path.write_bytes(pack(snapshot))
    return audited(data)


def test_the_command_says_what_it_summed_and_compared(day, tmp_path):
    assert (
        "Summed 3 accounts: cash of -14.50 and fees of 14.50 make 0.00.\n"
        "They are long 60 contracts and short 60, and long 0 shares and short 0.\n"
        "They were compared with the exchange's own, in its snapshot after batch 6.\n"
    ) in run_outcry("audit", day.write(tmp_path, snapshot=True)).stdout


def test_the_two_sides_of_a_trade_differ(day):
    journal = day.forge()
    journal.one(e.Fill, id="a", via="book").price = "1.15"
    assert "accounts 16.1" in journal.broken()


def test_a_linkage_fill_goes_to_no_venue_or_to_another(day):
    journal = day.forge()
    journal.one(e.Fill, via="linkage").venue = None
    texts = [each.text for each in journal.findings().violations]
    assert texts[1:] == [
        "in XYZ, cash of -1314.50 and fees of 14.50 do not sum to zero",
        f"the positions in {S} sum to 10, not to zero",
    ]
    journal.one(e.Fill, via="linkage").venue = "AW2"
    assert journal.broken() == {"accounts 16.1"}


def test_the_exchange_has_moved_a_cent_and_a_contract_between_members(day, tmp_path):
    def alter(snapshot):
        members = {each["settings"]["id"]: each for each in snapshot.state["shared"]["members"]["members"]}
        members["B1"]["balances"]["XYZ"]["cash"] += 1
        members["MM1"]["balances"]["XYZ"]["cash"] -= 1
        snapshot.state["classes"][0]["members"]["AW1"]["positions"] = {}

    assert [each.text for each in altered(day, tmp_path, alter).violations] == [
        f"the snapshot has AW1's position in {S} as 0, but the journal makes it -10",
        "the snapshot has B1's cash in XYZ as -7350.99, but the journal makes it -7351.00",
        "the snapshot has MM1's cash in XYZ as 6036.49, but the journal makes it 6036.50",
    ]


def test_a_snapshot_is_compared_at_its_own_batch(day, tmp_path):
    earlier = read_snapshots(DirectoryReader(day.write(tmp_path, snapshot=True)))
    day.sell("B1", "b", "5@1.00")
    findings = audit(day.batches(), earlier)
    assert (findings.violations, findings.sums.snapshots, findings.batches) == ([], [6], 7)


@pytest.mark.parametrize(
    ("change", "alert"),
    [
        ({"epoch": "another"}, "belongs to another journal"),
        ({"format": 3}, "needs a newer Outcry"),
        ({"batch": 99}, "which the journal lacks"),
        ({"state": {"lacks_cash": False}}, "cannot be read"),
        ({"state": {"lacks_cash": True}}, None),
        ({"format": 1, "state": []}, None),
    ],
)
def test_a_snapshot_that_cannot_be_compared_fails_nothing(day, tmp_path, change, alert):
    findings = altered(day, tmp_path, lambda snapshot: [setattr(snapshot, *each) for each in change.items()])
    assert (findings.violations, findings.sums.snapshots) == ([], [])
    assert [alert in each.text for each in findings.alerts] == ([True] if alert else [])
