import codecs
import os

import pytest

from outcry.markets.key_files import read_key, write_key
from outcry.markets.text import MAX_FILE_BYTES, read_text
from outcry.protocol.errors import OutcryError

TEXT = "# Société Générale, 5 €\nclose = 1\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_however_it_was_saved_the_text_is_the_same(save, encoding, line_end):
    assert read_text(save(TEXT.replace("\n", line_end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04sheet", "save it as CSV"),
        (b"\x1f\x8b\x08", "unpack it"),
        (b"one line\nthen \0 in the next", "line 2 has a zero byte"),
        (codecs.BOM_UTF16_LE + b"a\0b", "cut short"),
    ],
)
def test_what_is_not_text_is_named(save, content, cause):
    with pytest.raises(OutcryError, match=cause):
        read_text(save(content))


def test_a_missing_file_and_a_directory_are_named(tmp_path):
    with pytest.raises(OutcryError, match="absent: there is no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(OutcryError, match="this is a directory"):
        read_text(tmp_path)


def test_a_file_over_the_limit_is_refused(save):
    path = save("")
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(OutcryError, match="the limit is 50 MB"):
        read_text(path)


def test_a_key_is_private_and_never_overwritten(tmp_path):
    path = tmp_path / "keys" / "A.key"
    write_key(path, "first")
    with pytest.raises(OutcryError, match="never overwritten"):
        write_key(path, "second")
    assert read_key(path) == "first"
    assert (path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777) == (0o600, 0o700)


@pytest.mark.parametrize("content", ["", "\n", "secret\nmore\n"])
def test_a_key_file_holds_one_line_and_an_error_does_not_show_it(save, content):
    with pytest.raises(OutcryError, match="one line") as error:
        read_key(save(content, "A.key"))
    assert "secret" not in str(error.value).partition("A.key")[2]


@pytest.mark.parametrize("content", ["\u200bsecret\u00a0\n", "secret\u2060", b"secret\xa0\r\n"])
def test_what_cannot_be_seen_around_a_key_is_not_part_of_it(save, content):
    assert read_key(save(content, "A.key")) == "secret"


def test_a_keys_code_page_is_never_guessed(save):
    with pytest.raises(OutcryError, match="legacy code page: save it as UTF-8"):
        read_key(save("пароль".encode("cp1251"), "A.key"))
