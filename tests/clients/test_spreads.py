import pytest

from outcry.clients import Refusal, spreads

C45, C50, C55, C60 = (f"XYZ300118C000{strike}000" for strike in (45, 50, 55, 60))
P40, P45, P50 = (f"XYZ300118P000{strike}000" for strike in (40, 45, 50))
FAR = "XYZ300215C00050000"


@pytest.mark.parametrize(
    ("legs", "held"),
    [
        (spreads.vertical(C50, C55), {C50: 1, C55: -1}),
        (spreads.calendar(C50, FAR), {C50: -1, FAR: 1}),
        (spreads.straddle(P50), {C50: 1, P50: 1}),
        (spreads.strangle(P45, C55), {P45: 1, C55: 1}),
        (spreads.butterfly(C45, C50, C55), {C45: 1, C50: -2, C55: 1}),
        (spreads.iron_condor(P40, P45, C55, C60), {P40: -1, P45: 1, C55: 1, C60: -1}),
        (spreads.buy_write("XYZ", C55), {"XYZ": 100, C55: -1}),
        (spreads.protective_put("XYZ", P45, shares=10), {"XYZ": 10, P45: 1}),
        (spreads.collar("XYZ", P45, C55), {"XYZ": 100, P45: 1, C55: -1}),
    ],
)
def test_what_the_buyer_holds(legs, held):
    assert {leg.series: leg.ratio if leg.side == "buy" else -leg.ratio for leg in legs} == held


@pytest.mark.parametrize(
    ("spread", "series"),
    [
        (spreads.vertical, (C50, C50)),
        (spreads.vertical, (C50, P45)),
        (spreads.calendar, (FAR, C50)),
        (spreads.strangle, (C55, P45)),
        (spreads.butterfly, (C50, C45, C55)),
        (spreads.iron_condor, (P45, P40, C55, C60)),
        (spreads.buy_write, ("XYZ", P45)),
        (spreads.buy_write, (C50, C55)),
        (spreads.protective_put, ("XYZ", C55)),
        (spreads.collar, ("XYZ", P50, C45)),
    ],
)
def test_legs_of_the_wrong_shape_are_refused(spread, series):
    with pytest.raises(Refusal) as refused:
        spread(*series)
    assert refused.value.reason == "bad_legs"
