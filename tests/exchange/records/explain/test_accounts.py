from tests.exchange.records.small_market import journal
from tests.wire import S, T, command, order, quote


def test_a_fill_tells_its_fee_or_rebate_unless_it_is_zero(tell):
    day = journal(hal=False, fees="maker_taker")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10))
    day.send("OPS", command("set_class", "s", settings={"fees": "customer_priority"}))
    day.send("B1", order("free", "buy", 10))
    assert "It paid a fee of $8.50 for removing liquidity." in tell(day, "B1", "a").text
    assert "It earned a rebate of $7.30 for adding liquidity." in tell(day, "MM1", "q").text
    assert "fee" not in tell(day, "B1", "free").text


def test_the_position_limit_refuses_an_order_and_pulls_quotes(tell):
    day = journal(hal=False, limits={"B1": {"max_position": 10}, "MM1": {"max_position": 10}})
    day.send("MM1", quote("1.00", "1.20", 10, [S, T]))
    day.send("B1", order("big", "buy", 11))
    day.send("B1", order("a", "buy", 10))
    refused = tell(day, "B1", "big")
    assert refused.rules == ["14.6"] and "11 contracts, over your limit of 10" in refused.summary
    assert tell(day, "MM1", "q").rules[-1] == "14.6"
    assert "14.6" not in tell(day, "B1", "a").rules


def test_the_loss_limit_cancels_an_order_and_refuses_the_next(tell):
    day = journal(hal=False, limits={"B1": {"max_loss": 50}})
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("rests", "buy", 1, "0.50"))
    day.send("B1", order("a", "buy", 10), at=5)  # 10 cents over the mark, on 1,000 shares
    day.send("B1", order("late", "buy", 1), at=9)
    why = "B1 has lost 100.00 today, past its max_loss of 50.00."
    assert f"{why} 1 cancelled because of the kill switch." in tell(day, "B1", "rests").text
    assert tell(day, "B1", "late").text.endswith(f"at 00:00:05 UTC: {why}")
    day.send("OPS", {"type": "reinstate", "id": "r", "member": "B1"})
    day.send("B1", {"type": "kill", "id": "k"})
    day.send("B1", order("later", "buy", 1))
    assert tell(day, "B1", "later").rules == ["14.5"]
