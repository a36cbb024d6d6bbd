"""What is done with a history's gaps and faults, and what the user is told."""

import pytest

from outcry.markets.prices import read_prices
from outcry.protocol.errors import OutcryError


@pytest.fixture
def read(save):
    """The one path in a file of these rows, and its notes."""

    def read(*rows):
        found = read_prices(save("\n".join(rows) + "\n"))
        [path] = found.paths.values()
        return path, " ".join(found.notes)

    return read


def times(path):
    return [time for time, _ in path]


def prices(path):
    return [price for _, price in path]


def test_a_weekend_is_one_ordinary_step_but_a_quiet_spell_is_kept(read):
    clocks = ["14 15:48", "14 15:49", "14 15:59", "17 09:30", "17 09:31"]
    path, notes = read("time,price", *(f"2025-03-{clock},40" for clock in clocks))
    assert times(path) == [0, 60, 660, 720, 780]
    assert "between sessions" in notes


def test_a_clock_with_no_dates_goes_back_overnight(read):
    path, notes = read("time,price", "15:58,40", "15:59,41", "09:30,42", "09:31,43")
    assert path == [(0, 4000), (60, 4100), (120, 4200), (180, 4300)]
    assert "new day" in notes


def test_plain_seconds_are_all_trading(read):
    assert times(read("seconds,price", "5,40", "6,41", "90005,42")[0]) == [0, 1, 90000]


@pytest.mark.parametrize(
    ("days", "sessions"),
    [
        (["2025-03-03", "2025-03-10", "2025-03-17"], 5),
        (["2025-01-31", "2025-02-28", "2025-03-31"], 21),
        (["01/02/2025", "01/03/2025", "01/06/2025"], 1),  # Thursday, Friday and Monday
        (["02/01/2025", "03/01/2025", "06/01/2025"], 1),
        (["03/03/2025", "03/04/2025", "03/05/2025"], 1),
        (["11/03/2025", "12/03/2025", "13/03/2025"], 1),
        (["03.11.2025", "03.12.2025", "03.13.2025"], 1),
        (["02/01/2025", "03/01/2025", "04/01/2025"], 21),  # day first, the last would be a Saturday
    ],
)
def test_how_long_a_row_lasts(read, days, sessions):
    path, _ = read("Date,Close", *(f"{day},{40 + place}" for place, day in enumerate(days)))
    assert path == [(0, 4000), (sessions * 23400, 4100), (sessions * 46800, 4200)]


def test_rows_are_sorted_and_the_last_of_one_time_is_kept(read):
    path, notes = read(
        "time,price", "09:30:00,40", "09:30:02,42", "09:30:01,41", "09:30:02,42.1", "09:30:03,43"
    )
    assert path == [(0, 4000), (1, 4100), (2, 4210), (3, 4300)]
    assert "out of order (first at line 4)" in notes
    assert "another row has the same time (line 3)" in notes


def test_newest_first_the_last_trade_of_a_time_is_the_top_one(read):
    assert prices(read("time,price", "09:31,40.2", "09:31,40.1", "09:30,40")[0]) == [4000, 4020]


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("stray", ["4100", "0.41", "-41", "forty", "1e99", "0", "41,5"])
def test_a_stray_price_is_skipped_with_a_note(read, place, stray):
    cells = ["40", "41", "42"]
    cells.insert(place, stray)
    path, notes = read("seconds,price", *(f"{time},{cell}" for time, cell in enumerate(cells)))
    assert prices(path) == [4000, 4100, 4200]
    assert f"line {place + 2}" in notes


def test_a_stray_high_takes_its_bar_with_it(read):
    path, notes = read("t,o,h,l,c", "0,40,41,39,40", "60,40,4100,39,40", "120,40,41,39,40")
    assert max(prices(path)) == 4100
    assert "line 3: 4100 among prices near 40" in notes


def test_a_bar_with_no_open_is_made_from_the_rest(read):
    path, notes = read("Date,Open,High,Low,Close", "2025-03-14,0,41,39.5,40")
    assert prices(path) == [4000, 3950, 4100, 4000]
    assert "line 2" in notes


def test_a_possible_split_is_followed_and_pointed_out(read):
    path, notes = read("seconds,price", "0,80", "1,81", "2,40", "3,41")
    assert prices(path) == [8000, 8100, 4000, 4100]
    assert "from 81 to 40 at line 4. If that is a split" in notes


def test_a_download_that_was_cut_short_loses_its_last_row(save):
    found = read_prices(save("seconds,price,size\n0,140.5,1\n1,141.5,1\n2,14"))
    assert found.paths == {"": [(0, 14050), (1, 14150)]}
    assert found.notes == ("Skipped 1 row: the file ends in the middle of it (line 4).",)


def test_one_tickers_fault_leaves_the_others(save):
    found = read_prices(save("seconds,symbol,price\n0,LMN,40\n0,NEW,7\n1,lmn,41\n"))
    assert found.paths == {"LMN": [(0, 4000), (1, 4100)]}
    assert "Left out NEW" in found.notes[0]


def days(header, *rows):
    return "\n".join([header, *(f"2025-03-{10 + day},{row}" for day, row in enumerate(rows))]) + "\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("Date,Close\n", "no prices under its header"),
        (days("Date,Close", "40"), "only one, at line 2"),
        ("<!DOCTYPE html><p>Too many requests", "web page"),
        ('{"Note": "limit reached"}', "JSON"),
        ("Exceeded the daily hits limit", "starts 'Exceeded"),
        ("Close\n40\n41\n", "no table of times and prices"),
        ("Close,Volume\n40,1\n41,2\n", "no column holds dates or times"),
        (days("Date,Volume", "900", "800"), "no column holds prices"),
        (days("Date,Change %", "1.5", "1.2"), "no column holds prices"),
        (days("", "900", "400", "1200", "500", "1100"), "as a volume would"),
        (days("", "900,40.5", "800,41.5"), "any of the columns 2, 3 could be the price"),
        (days("Date,Close,Close", "40,70", "41,71"), "two columns are headed 'Close'"),
        (days("Date,Close", "1,040.5", "1,041.5"), "line 2: more cells than the header"),
        (days("Date,Close", "0.01", "-0.02", "-0.01"), "line 3: not a price"),
        (days("Date,Close", "40", "41", "42", "4200", "4300", "4100"), "from 42 to 4200 at line 5"),
        (days("Date,Open,High,Low,Close", "40,39,42,41", "41,40,43,42"), "line 2: the high and low"),
        (
            days("Date,Open,Close", "40,41") + "Date,Close,Open\n2025-03-11,42,41",
            "line 3 starts another table",
        ),
        (days("Date,Strike,Bid,Ask", "40,1,1.1", "45,2,2.1"), "line 1: 'Strike' shows .* options"),
        (days("Date,Symbol,Last", "LMN250417C00040000,2"), "line 2: .* options"),
        ("Date,Close\n" + "2025-03-14,40\n2025-03-14,70\n" * 3, "lines 2 and 3 have different prices"),
        ("Date,Close\n13/03/2025,40\n03/14/2025,41\n", "both month first and day first"),
        ("Date,Close\n04/01/2025,40\n04/02/2025,41\n04/09/2025,42\n", "line 2.* could be 2025-04-01"),
        ("Date,Close\nQ1,40\nQ2,41\n", "its times, such as 'Q1', cannot be read"),
        ("Year,Month,Day,Close\n2025,2,28,40\n2025,3,3,41\n", "in several parts"),
        ("t,Close\n" + "".join(f"{time},{900 + time % 2 * 900}\n" for time in range(30)), "as a volume"),
        (",Date,Close\n0,2025-01,40\n1,2025-02,41\n", "such as '2025-01', cannot be read"),
        ("time,price\n45730,40\n45733,41\n", "seconds or a spreadsheet's dates"),
        ("Date;Close\n2025-03-14;1.250\n2025-03-17;1.251\n", "line 2: '1.250' could be 1.25 or 1250"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(save, text, cause):
    with pytest.raises(OutcryError, match=f"prices.csv: .*{cause}"):
        read_prices(save(text, "prices.csv"))
