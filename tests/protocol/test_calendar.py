from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from outcry.protocol.calendar import is_trading_day, next_trading_day, third_friday

GOOD_FRIDAY = date(2008, 3, 21)


def test_a_trading_day_is_a_weekday_that_is_no_holiday():
    week = [date(2008, 3, day) for day in range(17, 24)]
    assert [day.day for day in week if is_trading_day(day, [])] == [17, 18, 19, 20, 21]
    assert [day.day for day in week if is_trading_day(day, [GOOD_FRIDAY])] == [17, 18, 19, 20]


def test_the_next_trading_day_skips_holidays_and_the_weekend():
    thursday = date(2008, 3, 20)
    assert next_trading_day(thursday, []) == GOOD_FRIDAY
    assert next_trading_day(thursday, [GOOD_FRIDAY]) == date(2008, 3, 24)


@pytest.mark.parametrize(
    ("today", "months_ahead", "friday"),
    [
        (date(2008, 2, 1), 0, date(2008, 2, 15)),  # the month starts on a Friday
        (date(2008, 3, 31), 0, date(2008, 3, 21)),  # it starts on a Saturday
        (date(2008, 1, 31), 1, date(2008, 2, 15)),
        (date(2008, 11, 3), 1, date(2008, 12, 19)),
        (date(2008, 11, 3), 2, date(2009, 1, 16)),
    ],
)
def test_third_friday(today, months_ahead, friday):
    assert third_friday(today, months_ahead) == friday


@given(st.dates(max_value=date(9998, 12, 31)), st.integers(0, 12))
def test_a_third_friday_falls_between_the_15th_and_the_21st(today, months_ahead):
    friday = third_friday(today, months_ahead)
    assert friday.isoweekday() == 5
    assert 15 <= friday.day <= 21
    assert 12 * (friday.year - today.year) + friday.month - today.month == months_ahead
