"""Rule 16.4. An option marked at 1.10 has a leeway of 1.27, and a stock at 50.00 has one of 5.01."""

import pytest

from outcry.protocol.marks import Mark

HONEST, ABSURD = (100, 120), (899_900, 900_000)


def traded(*sales, is_stock=False):
    mark = Mark(is_stock)
    for price in sales:
        mark.note_sale(price)
    return mark


@pytest.mark.parametrize(
    ("quotes", "value"),
    [
        ([], 110),
        ([(130, 150)], 140),
        ([(100, 120), (110, 130), (150, 170)], 120),
        ([(130, 150), (500, 520)], 140),  # of two, the nearer to the previous mark
        ([(80, 100), (130, 150)], 110),
        ([(0, 5)], 5),
        ([(150, 900_000)], 150),
        ([(500, 520)], 237),  # one member moves it by the leeway at most
        ([(5000, 5020), (5010, 5030)], 5010),  # two are believed at any distance
    ],
)
def test_it_is_the_median_of_the_midpoints(quotes, value):
    assert traded(110).value(quotes) == value


@pytest.mark.parametrize("others", [[], [HONEST], [HONEST] * 2, [HONEST] * 3])
@pytest.mark.parametrize("quote", [ABSURD, (0, 900_000), (100, 900_000), (899_900, 0), (0, 0)])
def test_one_absurd_quote_does_not_move_it(quote, others):
    assert traded(110).value([*others, quote]) == 110


def test_an_absurd_quote_does_not_hold_it_back():
    assert traded(110).value([(70, 90), ABSURD]) == 80


@pytest.mark.parametrize(
    ("sales", "value"),
    [
        ([110, 900_000], 110),
        ([110, 110, 1], 110),
        ([110, 900_000, 1, 900_000], 110),
        ([110, 130, 140], 130),
        ([110, 90, 80], 90),
        ([110, 130, 900_000], 130),
        ([110, 900_000, 900_000], 237),
        ([5000, 1, 1], 3650),
    ],
)
def test_without_quotes_it_moves_as_far_as_two_sales_agree(sales, value):
    assert traded(*sales).value([]) == value


def test_sales_from_before_the_quotes_do_not_count():
    mark = traded(110, 110)
    mark.fix([(190, 210)])
    mark.note_sale(5)
    assert mark.value([]) == 200


def test_a_stock_has_a_shorter_leeway():
    mark = traded(5000, is_stock=True)
    assert [mark.value([(bid, bid + 2)]) for bid in (5399, 5999, 1, 10_099)] == [5400, 5501, 4499, 5000]


def test_with_no_trade_it_takes_the_lower_middle():
    assert [Mark(False).value(quotes) for quotes in ([], [(0, 5)], [HONEST, ABSURD])] == [0, 0, 110]
