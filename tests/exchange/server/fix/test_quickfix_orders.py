"""Single orders, their cancels, replaces and status, through QuickFIX."""

import pytest

BID = "11=#a 55=$S 54=1 38=10 40=2 44=1.00"


def test_an_order_is_accepted_and_filled_with_its_average_price(pit):
    pit.order("sell", 1, "1.00")
    pit.order("sell", 2, "1.05")
    pit.b1.send("D", "11=#a 55=$S 54=1 38=10 40=2 44=1.1 1=ACCT 77=O")
    same = "11=#a 55=$S 54=1 38=10 44=1.10 1=ACCT 77=O 20=[0|]"
    reports = [
        pit.b1.expect("8", f"{same} 150=0 39=0 14=0 151=10 6=0"),
        pit.b1.expect("8", f"{same} 150=[1|F] 39=1 32=1 31=1.00 14=1 151=9 6=1.00 30="),
        pit.b1.expect("8", f"{same} 150=[1|F] 39=1 32=2 31=1.05 14=3 151=7 6=1.033333"),  # 3.10 / 3
    ]
    pit.order("sell", 7)
    reports.append(pit.b1.expect("8", f"{same} 150=[2|F] 39=2 32=7 31=1.10 14=10 151=0 6=1.08"))
    assert len({each[37] for each in reports}) == 1
    assert len({each[17] for each in reports}) == 4
    assert pit.b1.rest() == []


def test_each_way_to_name_a_series_is_answered_with_its_symbol(pit):
    padded = f"{pit.symbol:6}300118C00050000"
    names = [
        f"55={padded}",
        "55=# 167=OPT [200=203001 205=18 201=1|541=20300118 461=OCXXXX] 202=50",
        "55=$S 202=50.0",
    ]
    for number, name in enumerate(names):
        pit.b1.enter(f"11=#{number} {name} 54=1 38=1 40=2 44=1.00").check("55=$S".replace("$S", pit.S))


def test_the_stock_is_its_ticker(pit):
    pit.order("sell", 100, "50.01", series=pit.symbol)
    pit.b1.enter("11=#a 55=# 54=1 38=100 40=1")
    pit.b1.expect("8", "39=2 55=# 32=100 31=50.01 40=1 44=")


def test_each_origin_and_instruction_reaches_the_engine(pit):
    origins = {"": "customer"}
    if pit.is_42:
        origins |= {
            "204=0": "customer",
            "204=1": "firm",
            "204=2": "broker_dealer",
            "204=3": "away_market_maker",
        }
    else:
        origins |= {"528=A": "customer", "528=I": "customer", "528=P": "firm", "528=G": "firm"}
        origins |= {"528=W": "broker_dealer", "528=W 529=5": "away_market_maker"}
    cases = {tags: {"origin": origin, "tif": "day"} for tags, origin in origins.items()}
    cases |= {"59=1": {"tif": "gtc"}, "111=2": {"display": 2}, "18=6": {"post_only": True}}
    cases |= {"18=f": {"sweep": True}, "18=6 f": {"post_only": True, "sweep": True}}
    for number, tags in enumerate(cases):
        pit.b1.enter(f"11=#{number} 55=$S 54=1 38=10 40=2 44=1.00 {tags}".strip())
    for order, terms in zip(pit.orders_of("B1"), cases.values(), strict=True):
        assert order | terms == order


def test_a_maker_may_call_itself_a_firm(pit):
    pit.mm1.enter(f"{BID} [204=1|528=P]")
    assert [each["origin"] for each in pit.orders_of("MM1")] == ["market_maker"]


def test_a_solicited_order_may_not_take_its_members_young_agency_order(pit):
    pit.b1.enter(BID)
    pit.b1.send("D", "11=#b 55=$S 54=2 38=10 40=2 44=1.00 377=Y")
    pit.b1.expect("8", "11=#b 150=8 58=crossing_exposure: *")
    pit.b1.enter("11=#c 55=$S 54=2 38=10 40=2 44=1.20 377=Y")
    pit.b1.send("G", "11=#d 41=#c 55=$S 54=2 38=10 40=2 44=1.15 377=Y")
    pit.b1.expect("8", "150=5")


def test_immediate_orders(pit):
    pit.order("sell", 4, "1.00")
    pit.b1.enter(f"{BID} 59=4")
    pit.b1.expect("8", "11=#a 150=4 39=4 14=0 151=0 41=")
    pit.b1.enter("11=#b 55=$S 54=1 38=10 40=2 44=1.00 59=3 110=5")
    pit.b1.expect("8", "11=#b 150=4 39=4 14=0 58=min_qty")
    pit.b1.enter("11=#c 55=$S 54=1 38=10 40=2 44=1.00 59=3 110=4")
    pit.b1.expect("8", "39=1 32=4 151=6")
    pit.b1.expect("8", "11=#c 150=4 39=4 38=10 14=4 151=0 6=1.00")


def test_a_post_only_order_that_would_take_is_cancelled(pit):
    pit.order("sell", 4, "1.00")
    pit.b1.enter(f"{BID} 18=6")
    pit.b1.expect("8", "150=4 39=4 14=0 58=post_only")


def test_stops_wait_for_a_sale_and_can_be_replaced_meanwhile(pit):
    pit.quote("1.00", "1.20")
    pit.b1.enter("11=#a 55=$S 54=1 38=3 40=3 99=1.20").check("40=3 99=1.20 44=")
    pit.b2.enter("11=#a 55=$S 54=1 38=4 40=4 99=1.20 44=1.10").check("40=4 99=1.20 44=1.10")
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=2 40=3 99=1.2")
    pit.b1.expect("8", "150=5 11=#b 38=2 151=2 99=1.20 44=")
    pit.b2.send("G", "11=#b 41=#a 55=$S 54=1 38=4 40=4 99=1.20 44=1.25")
    pit.b2.expect("8", "150=5 44=1.25")
    pit.order("buy", 1)
    pit.b1.expect("8", "11=#b 39=2 32=2 31=1.20")
    pit.b2.expect("8", "11=#b 39=2 32=4 31=1.20")


@pytest.mark.parametrize("stage", ["gateway", "engine"])
def test_refusals_give_a_code_and_the_reason(pit, stage):
    pit.set(max_order_qty=100)
    cases = {
        "55=$S 202=55 54=1 38=1 40=1": "103=1 58=bad_series: *",
        "55=$S 54=1 38=1 40=P": "103=[0|11] 58=unsupported: *",
        "55=$S 54=5 38=1 40=1": "103=[0|11] 54=5",
        "55=$S 54=1 38=1 40=1 59=2": "103=[0|11]",
        "55=$S 54=1 38=1 40=1 18=G": "103=[0|11]",
        "55=$S 54=1 38=1 40=1 126=20300101-00:00:00": "103=[0|11] 58=unsupported: tag 126*",
        "55=$S 54=1 38=1 40=2": "103=[0|99] 58=bad_field: *",
        "55=$S 54=1 38=1 40=1 44=1": "103=[0|99]",
        "55=$S 54=1 38=1.5 40=1": "103=[0|99] 38=1.5",
        "55=$S 54=1 38=0 40=1": "103=[0|99]",
        "55=$S 54=1 40=1": "103=[0|99]",
        f"55=$S 54=1 38={'9' * 12} 40=1": "103=[0|99]",
    } if stage == "gateway" else {
        "55=#300118C00099000 54=1 38=1 40=1": "103=1 58=unknown_series: *",
        "55=$S 54=1 38=101 40=1": "103=3 58=too_large: *",
        "55=$S 54=1 38=1 40=2 44=1.01": "103=[0|99] 58=off_tick: *",
        "55=$S 54=1 38=1 40=2 44=1.005": "103=[0|99] 58=bad_price: *",
    }  # fmt: skip
    for number, (terms, answer) in enumerate(cases.items()):
        pit.b1.send("D", f"11=#{number} {terms}")
        pit.b1.expect("8", f"11=#{number} 37=NONE 150=8 39=8 14=0 151=0 6=0 {answer}")


def test_a_closed_class_a_role_and_a_used_id_are_refused(pit):
    pit.watch.send("D", BID)
    pit.watch.expect("8", "150=8 58=not_permitted: *")
    pit.b1.enter(BID)
    pit.b1.send("D", BID)
    pit.b1.expect("8", "11=#a 150=8 103=6")
    pit.phase("closed")
    pit.b1.expect("8", "11=#a 150=4 39=4 41=")
    pit.b1.send("D", "11=#b 55=$S 54=1 38=1 40=1")
    pit.b1.expect("8", "150=8 103=2")


def test_ids_chain_through_replaces_and_a_cancel(pit):
    order_id = pit.b1.enter(BID)[37]
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=8 40=2 44=1.05")
    pit.b1.expect("8", f"37={order_id} 11=#b 41=#a 150=5 39=[5|0] 38=8 44=1.05 151=8")
    pit.order("sell", 3)
    pit.b1.expect("8", "11=#b 41= 39=1 38=8 14=3 151=5")
    pit.b1.send("G", "11=#c 41=#b 55=$S 54=1 38=12 40=2 44=1.05")
    pit.b1.expect("8", "11=#c 41=#b 150=5 39=1 38=12 14=3 151=9 6=1.05")
    pit.b1.send("F", "11=#d 41=#c 55=$S 54=1")
    pit.b1.expect("8", f"37={order_id} 11=#d 41=#c 150=4 39=4 38=12 14=3 151=0 58=requested")


def test_a_chain_may_be_sent_without_waiting_for_its_answers(pit):
    pit.b1.send("D", BID)
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=8 40=2 44=1.00")
    pit.b1.send("H", "11=#b 55=$S 54=1")
    pit.b1.send("F", "11=#c 41=#b 55=$S 54=1")
    for answer in ("11=#a 150=0", "11=#b 150=5", "11=#b 150=[0|I] 38=8", "11=#c 41=#b 150=4"):
        pit.b1.expect("8", answer)


def test_a_replace_down_to_what_has_filled_cancels(pit):
    pit.b1.enter(BID)
    pit.order("sell", 3)
    pit.b1.expect("8", "14=3")
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=3 40=2 44=1.00")
    pit.b1.expect("8", "11=#b 41=#a 150=4 39=4 14=3 151=0")


def test_refused_cancels_and_replaces_leave_the_chain_as_it_was(pit):
    order_id = pit.b1.enter(BID)[37]
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=9 40=2 44=1.00")
    pit.b1.expect("8", "150=5")
    other = f"37={order_id} 39=0 102=[2|99]"
    for type, terms, answer in [
        ("F", "11=#c 41=#x 55=$S 54=1", "37=NONE 11=#c 41=#x 39=8 434=1 102=1"),
        ("F", "11=#d 41=#a 55=$S 54=1", f"{other} 11=#d 41=#a 434=1"),
        ("F", "11=#a 41=#b 55=$S 54=1", f"{other} 58=duplicate_id: *"),
        ("F", "11=#e 41=#b 55=$T 54=1", other),
        ("G", "11=#f 41=#b 55=$S 54=1 38=9 40=2 44=1.01", f"{other} 11=#f 41=#b 434=2 58=off_tick: *"),
        ("G", "11=#g 41=#b 55=$S 54=2 38=9 40=2 44=1.00", other),
        ("G", "11=#h 41=#b 55=$S 54=1 38=9 40=2 44=1.00 59=1", other),
        ("G", "11=#i 41=#b 55=$S 54=1 38=9 40=1", other),
        ("G", "11=#s 41=#b 55=$S 54=1 38=9 40=2 44=1.00 377=Y", other),
        ("G", "11=#j 41=#b 55=$S 54=1 38=9 40=2 44=1.00 [204=1|528=P]", other),
    ]:
        pit.b1.send(type, terms)
        pit.b1.expect("9", answer)
    pit.order("sell", 9)
    pit.b1.expect("8", "11=#b 39=2")
    pit.b1.send("F", "11=#k 41=#b 55=$S 54=1")
    pit.b1.expect("9", f"37={order_id} 39=2 434=1 102=0")


def test_status(pit):
    pit.b1.enter(BID)
    pit.order("sell", 4)
    pit.b1.expect("8", "39=1")
    pit.b1.send("H", "11=#a 55=$S 54=1")
    pit.b1.expect("8", "11=#a 150=[1|I] 20=[3|] 39=1 38=10 14=4 151=6 6=1.00")
    pit.b1.send("F", "11=#b 41=#a 55=$S 54=1")
    pit.b1.expect("8", "39=4")
    pit.b1.send("H", "11=#b 55=$S 54=1")
    pit.b1.expect("8", "150=[4|I] 39=4 14=4 151=0")
    pit.b2.send("H", "11=#a 55=$S 54=1")
    pit.b2.expect("8", "37=NONE 11=#a 150=[8|I] 20=[3|] 39=8 103=5")


def route(pit, qty):
    """The venue offers 4, which are routed to it. The rest is booked."""
    pit.set(auto_route=True, linkage_timeout=30)
    pit.quote("0.50", "1.00", size=4, member="AW1")
    pit.b1.enter(f"11=#a 55=$S 54=1 38={qty} 40=2 44=1.00")
    pit.b1.send("F", "11=#b 41=#a 55=$S 54=1")


def test_a_cancel_is_pending_while_all_is_away(pit):
    route(pit, 4)
    pit.b1.expect("8", "11=#b 41=#a 150=6 39=6 151=4")
    pit.do("AW1", "linkage_report", class_=pit.symbol, linkage=1, qty=1)
    pit.b1.expect("8", "11=#b 39=1 32=1 31=1.00 30=AW1 151=3")
    pit.b1.expect("8", "11=#b 41=#a 150=4 39=4 14=1 151=0")


def test_a_cancel_of_an_order_that_is_partly_away_restates_it(pit):
    route(pit, 10)
    pit.b1.expect("8", "11=#b 41=#a 150=D 39=0 378=5 38=4 151=4")
    pit.do("AW1", "linkage_report", class_=pit.symbol, linkage=1, qty=4)
    pit.b1.expect("8", "39=2 38=4 14=4 151=0 30=AW1")


def test_a_session_hears_of_its_own_orders_whoever_changes_them_and_of_no_others(pit):
    pit.order("buy", 1, "0.50", member="B1")
    pit.b1.enter(BID)
    pit.do("B1", "replace", "replaced", id=pit.expand("#a"), class_=pit.symbol, qty=5, price="1.05")
    pit.b1.expect("8", "11=#a 150=5 38=5 44=1.05")
    pit.do("OPS", "cancel_all", class_=pit.symbol, member="B1")
    pit.b1.expect("8", "11=#a 150=4 41=")
    assert pit.b1.rest() == []


def test_a_mass_cancel_by_series_class_and_all(pit44):
    pit, trader = pit44, pit44.b2
    for request, terms, cancelled in [
        ("530=1 55=$T", "530=1 531=1", ["$T"]),
        ("530=2 311=#", "530=2 531=2", ["$S", "$T"]),
        ("530=7", "530=7 531=7", ["$S", "$T"]),
    ]:
        id = request[4]
        for series in cancelled:
            trader.enter(f"11=#{id}{series[1]} 55={series} 54=1 38=1 40=2 44=1.00")
        if id == "1":
            trader.enter("11=#spared 55=$S 54=1 38=1 40=2 44=1.00")
        trader.send("q", f"11=#q{id} {request}")
        assert trader.expect("r", f"11=#q{id} {terms}")[37]
        wanted = {f"#{id}{series[1]}" for series in cancelled} | ({"#spared"} if id == "2" else set())
        reports = [each.check("35=8 150=4 41=") for each in trader.rest()]
        assert {each[11] for each in reports if pit.symbol in each[11]} == set(map(pit.expand, wanted))


def test_a_mass_cancel_that_cannot_be_followed_cancels_nothing(pit44):
    pit44.b1.enter(BID)
    for number, terms in enumerate(
        ["530=3", "530=2", "530=2 311=NONE", "530=7 54=2", "530=7 55=$T", "530=1"]
    ):
        pit44.b1.send("q", f"11=#{number} {terms}")
        pit44.b1.expect("r", f"{terms[:5]} 531=0")
    assert len(pit44.orders_of("B1")) == 1


def test_a_message_that_the_exchange_does_not_take(pit):
    pit.b1.send("R", "131=a 146=1 55=$S")
    assert pit.b1.expect("j", "372=R 380=3")[45]
