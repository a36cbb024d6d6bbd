from outcry.protocol.contracts import multiplier, settles_in_shares
from outcry.protocol.settings import ClassSettings


def test_multipliers():
    xyz = ClassSettings(symbol="XYZ", multipliers={"XYZ1": 150})
    roots = ["XYZ", "XYZ7", "XYZ1"]
    assert [multiplier(xyz, f"{root}300118C00050000") for root in roots] == [100, 10, 150]
    assert multiplier(xyz, "XYZ") == 1


def test_only_a_stock_that_is_no_index_is_delivered():
    assert settles_in_shares(ClassSettings(symbol="XYZ", stock=True))
    assert not settles_in_shares(ClassSettings(symbol="XYZ"))
    assert not settles_in_shares(ClassSettings(symbol="SPX", stock=True))
    assert not settles_in_shares(ClassSettings(symbol="XYZ", stock=True, index=True))
