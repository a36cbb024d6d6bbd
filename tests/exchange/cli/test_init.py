import datetime as dt
import hashlib
import subprocess
import sys

import pytest

from outcry.markets.chains import ChainOptions
from outcry.markets.key_files import read_key
from outcry.markets.market_file import load_market
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError


def init(folder, *arguments):
    command = [sys.executable, "-m", "outcry", "init", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_init_writes_a_market_and_private_keys_that_it_holds_only_hashes_of(tmp_path):
    assert "outcry serve market.toml --data data" in init(tmp_path).stdout
    market = load_market(tmp_path / "market.toml").market
    assert market.date is None
    assert {each.algorithm for each in market.classes} == {"uma", "pro_rata", "price_time"}
    assert len({member.key_sha256 for member in market.members}) == 16
    for member in market.members:
        path = tmp_path / "keys" / f"{member.id}.key"
        assert hashlib.sha256(read_key(path).encode()).hexdigest() == member.key_sha256
        assert read_key(path) not in (tmp_path / "market.toml").read_text()
        assert path.stat().st_mode & 0o777 == 0o600
        assert len(member.appointments) == (3 if member.role == "market_maker" else 0)


@pytest.mark.parametrize("existing", ["market.toml", "keys/WATCH.key", "chain.csv"])
def test_nothing_is_written_if_anything_would_be_overwritten(tmp_path, existing):
    (tmp_path / "chain.csv").write_text("LMN250417C00040000\n")
    (tmp_path / "pit" / "keys").mkdir(parents=True)
    (tmp_path / "pit" / existing).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(OutcryError, match=f"{existing}: already exists"):
        write_starter(tmp_path / "pit", tmp_path / "chain.csv")
    assert contents(tmp_path) == before


def test_a_market_from_a_chain_keeps_its_flags_and_outlives_the_download(tmp_path):
    download = tmp_path / 'my "chain" \\ é.csv'
    download.write_text("expiry,strike,type,bid,ask\n04/03/2025,40,C,20.00,27.30\n")
    done = init(tmp_path, "pit", "--chain", download.name, "--symbol", "lmn", "--date-order", "day_first")
    assert done.returncode == 0, done.stderr
    download.unlink()
    market = load_market((tmp_path / "pit").rename(tmp_path / "moved") / "market.toml").market
    assert market.classes[0].series == ("LMN250304C00040000",)
    assert market.classes[0].max_quote_width == "15.00"  # twice 7.30, rounded up to a dollar
    assert market.date == dt.date(2025, 3, 4)  # today, the series would have expired


def test_every_class_of_the_chosen_day_is_listed(tmp_path):
    rows = ["LMN250417C00040000,2025-03-13", "OPQ250417C00040000,2025-03-13", "RST250417C00040000,2025-03-14"]
    (tmp_path / "chain.csv").write_text("\n".join(["symbol,date", *rows]))
    starter = write_starter(tmp_path, tmp_path / "chain.csv", ChainOptions(quote_date=dt.date(2025, 3, 13)))
    assert [each.symbol for each in load_market(starter.market_path).market.classes] == ["LMN", "OPQ"]


def test_a_bad_chain_leaves_nothing_behind(tmp_path):
    (tmp_path / "chain.json").write_text("Forbidden")
    done = init(tmp_path, "pit", "--chain", "chain.json")
    assert (done.returncode, (tmp_path / "pit").exists()) == (2, False)
    assert "no option series found" in done.stderr
