import csv
import io

import openpyxl
import pytest

from outcry.markets.market_file import load_market
from outcry.markets.roster import read_roster, with_ids
from outcry.protocol.errors import OutcryError
from outcry.protocol.keys import hash_key
from tests.wire.server import run_outcry

NAMES = ["Ada Lovelace", "José Núñez"]


def read(tmp_path, content):
    path = tmp_path / "class.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_roster(path)


@pytest.mark.parametrize(
    "content",
    [
        "Ada Lovelace\nJosé Núñez",
        "\ufeff# Monday\r\n\r\n1. Ada \u00a0Lovelace \r\n2. Jose\u0301 Núñez,,\r\n",
        'Name\n"Ada Lovelace"\nJosé Núñez\n',
        "Ada Lovelace\nJosé Núñez\n".encode("utf-16"),
        "Email,Full name,Team\na@x.edu,Ada Lovelace,Red\nj@x.edu,José Núñez,Red\n",
        "sep=;\nFinance 101;;\nLast Name;First Name;ID\nLovelace;Ada;1\n;;\nNúñez;José;2\n",
        "Name\tVorname\nLovelace\tAda\nNúñez\tJosé\n",
        "Student,ID\n    Points Possible,\nAda Lovelace,1\nJosé Núñez,2\n",
    ],
)
def test_lists_and_sheets_give_the_same_names(tmp_path, content):
    assert read(tmp_path, content) == (NAMES, [])


def test_a_workbook_is_read(tmp_path):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("No", "Student name"), *enumerate(NAMES)]:
        book.active.append(row)
    book.create_sheet()
    book.save(file)
    assert read(tmp_path, file.getvalue()) == (NAMES, [])


def test_a_comma_and_a_space_are_part_of_a_name(tmp_path):
    assert read(tmp_path, "Lovelace, Ada\nKing, Martin, Jr.\n")[0] == ["Lovelace, Ada", "King, Martin, Jr."]


@pytest.mark.parametrize(
    ("content", "names", "note"),
    [
        ("\n".join(NAMES).encode("cp1252"), NAMES, "cp1252"),
        ("name,id\nAda,1\n,2\n", ["Ada"], "no name on line 3"),
        ("Ada\nAda\n", ["Ada", "Ada"], "more than once"),
        ("Ada\nTeam\nBo\n", ["Bo"], "not on line 1"),
    ],
)
def test_what_is_assumed_is_said(tmp_path, content, names, note):
    found, [said] = read(tmp_path, content)
    assert found == names
    assert note in said


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("", "no names"),
        ("name,email\n", "no names"),
        ("Ada,ada@x.edu\n", "line 1.*several columns"),
        ("Wer;Punkte\nAda;3\n", "line 1.*several columns"),
        ("Иван\n".encode("cp1251"), "legacy code page"),
        ("Zoë\n".encode() + b"Jos\xe9\n", "line 2 is not in UTF-8"),
        ("Ada\n" + "x" * 101, "line 2.*too long"),
        ("Ada\n" * 1001, "1,001 names"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(tmp_path, content, problem):
    with pytest.raises(OutcryError, match=f"class.csv: .*{problem}"):
        read(tmp_path, content)


def test_ids_are_plain_and_distinct_whatever_their_case():
    names = ["Seán O'Neil", "sean oneil", "Sean Oneil 2", "Иван", "Ops", "Con", "../..", "x" * 50, "x" * 51]
    assert list(with_ids(names, ["OPS"])) == [
        *("SEAN_ONEIL", "SEAN_ONEIL_2", "SEAN_ONEIL_2_2", "IVAN", "OPS_2", "CON_2", "CONTESTANT"),
        *("X" * 27, "X" * 27 + "_2"),
    ]


def test_init_makes_equal_members_with_keys_and_a_list(tmp_path):
    names = ['Bo "the \\ bull"', "=1+1", "mm1", "public", "Eve\x1b[2J"]
    (tmp_path / "names.txt").write_text("\n".join(names))
    done = run_outcry("init", tmp_path / "club", "--roster", tmp_path / "names.txt")
    assert done.returncode == 0, done.stderr
    assert "keys/MM1_2.key" in done.stdout
    assert "\x1b" not in done.stdout
    members = [each for each in load_market(tmp_path / "club/market.toml").market.members if each.contestant]
    assert [each.contestant for each in members] == names
    assert {(each.role, each.appointments, each.max_position, each.trader) for each in members} == {
        ("market_maker", ("XYZ", "ACME", "ZED"), 2000, "none")
    }
    with (tmp_path / "club/keys/contestants.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[1]["name"] == "'=1+1"
    for row, member in zip(rows, members, strict=True):
        key = (tmp_path / "club/keys" / row["key_file"]).read_text().strip()
        assert (row["member"], hash_key(key)) == (member.id, member.key_sha256)
