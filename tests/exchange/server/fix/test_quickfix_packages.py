"""Multileg orders, crosses and responses to auctions, through QuickFIX."""

SPREAD = "55=# 555=2 600=$S 623=1 624=1 600=$T 623=2 624=2"  # buy one, and sell two
AUCTIONS = "264=0 267=2 269=0 269=1 146=1 55=# [336=AUCTIONS|386=1 336=AUCTIONS]"


def cross(type, qty, price, more="55=$S", contra="528=P"):
    sides = f"552=2 54=2 11=#c 38={qty} {contra} 54=1 11=#a 1=CLIENT 38={qty} 528=A"
    return f"548=#x 549={type} 550=1 {sides} 40=2 44={price} {more}"


def legs_of(pit):
    return [{"series": pit.S, "side": "buy", "ratio": 1}, {"series": pit.T, "side": "sell", "ratio": 2}]


def test_a_package_reports_each_leg_and_then_itself(pit44):
    pit, trader = pit44, pit44.b1
    pit.quote("1.00", "1.20", size=3)
    pit.quote("0.70", "0.80", series=pit.T)
    trader.enter(f"11=#a 54=1 38=5 40=2 44=-0.20 {SPREAD}", "AB").check("442=3 38=5 44=-0.20")
    trader.expect("8", "11=#a 150=F 442=2 55=$S 54=1 32=3 31=1.20 38=5 14=3 151=2 6=1.20")
    trader.expect("8", "11=#a 150=F 442=2 55=$T 54=2 32=6 31=0.70 38=10 14=6 151=4 6=0.70")
    trader.expect("8", f"11=#a 150=F 39=1 442=3 54=1 32=3 31=-0.20 38=5 14=3 151=2 6=-0.20 {SPREAD}")
    pit.quote("1.00", "1.15")
    trader.expect("8", "442=2 55=$S 39=2 32=2 31=1.15 14=5 151=0 6=1.18")  # 5.90 / 5
    trader.expect("8", "442=2 55=$T 39=2 32=4 14=10 151=0")
    trader.expect("8", "442=3 39=2 32=2 31=-0.25 14=5 151=0 6=-0.22")


def test_a_package_is_replaced_and_cancelled(pit44):
    trader = pit44.b1
    trader.enter(f"11=#a 54=2 38=5 40=2 44=0.50 {SPREAD}", "AB")
    trader.send("AC", f"11=#b 41=#a 54=2 38=7 40=2 44=0 {SPREAD}")
    trader.expect("8", "11=#b 41=#a 150=5 39=0 442=3 54=2 38=7 44=0.00")
    trader.send("AC", f"11=#c 41=#b 54=2 38=7 40=2 44=0 {SPREAD.replace('623=2', '623=3')}")
    trader.expect("9", "11=#c 434=2 102=99")
    trader.send("F", "11=#d 41=#b 55=# 54=2")
    trader.expect("8", "11=#d 41=#b 150=4 442=3")


def test_legs_may_be_spelt_out_and_one_may_be_the_stock(pit44):
    call = "600=# 608=OCXXXX 611=20300118 612=50 623=1 624=2"
    report = pit44.b1.enter(f"11=#a 54=1 38=1 40=2 44=48 55=# 555=2 600=# 623=100 624=1 {call}", "AB")
    assert report.all(600) == [pit44.symbol, pit44.S]
    pit44.b1.send("AB", "11=#b 54=1 38=1 40=2 44=1 55=# 555=1 600=$S 623=1 624=1")
    pit44.b1.expect("8", "11=#b 150=8 58=bad_legs: *")


def test_a_solicitation_that_nobody_answers_crosses(pit44):
    pit44.set(sam_period=0.01)
    pit44.quote("1.00", "1.20")
    pit44.b1.send("s", cross(1, 500, "1.10", contra="528=W"))
    pit44.b1.expect("8", "11=#a 548=#x 150=0 54=1 38=500 1=CLIENT")
    pit44.b1.expect("8", "11=#c 548=#x 150=0 54=2 38=500 1=")
    fills = [pit44.b1.expect("8", "548=#x 150=F 39=2 32=500 31=1.10") for _ in range(2)]
    assert {each[54] for each in fills} == {"1", "2"}


def test_a_refused_cross_refuses_both_sides(pit44):
    pit44.quote("1.00", "1.20")
    for number, (terms, reason) in enumerate(
        [(cross(1, 10, "1.10", contra="528=W"), "too_small"), (cross(3, 10, "1.10"), "unsupported")]
    ):
        pit44.b1.send("s", terms.replace("11=#", f"11=#{number}"))
        for side in "ac":
            pit44.b1.expect("8", f"11=#{number}{side} 548=#x 150=8 58={reason}: *")


def test_an_auction_is_announced_answered_and_shared_with_a_contra_that_matches(pit44):
    pit = pit44
    pit.quote("1.00", "1.20")
    pit.mm1.stream("#n", AUCTIONS)
    pit.mm1.rest()
    pit.b1.send("s", cross(2, 10, "1.10", "55=$S 18=3"))
    pit.mm1.expect("X", "262=#n 279=0 278=#-1 336=aim 55=$S 269=0 270=1.10 271=10")
    pit.mm1.enter("11=#r 117=#-1 55=$S 54=2 38=4 40=2 44=1.00")  # at our bid, which ends it (rule 7.3)
    pit.mm1.expect("8", "11=#r 39=2 32=4 31=1.00")
    pit.mm1.expect("X", "279=2 278=#-1 58=response_matched_quote")
    latest = {each[11][-1]: each for each in pit.b1.rest()}
    latest["a"].check("39=2 14=10 6=1.02")  # 8 at 1.00, and 2 at 1.10
    latest["c"].check("14=6 151=0 6=1.033333")


def test_a_package_is_crossed_and_answered(pit44):
    pit = pit44
    pit.quote("2.00", "2.20")
    pit.quote("0.70", "0.80", series=pit.T)  # so the spread is 0.40 to 0.80
    pit.mm1.stream("#n", AUCTIONS)
    pit.mm1.rest()
    pit.b1.send("s", cross(2, 10, "0.60", SPREAD))
    pit.mm1.expect("X", f"279=0 278=#-1 269=0 270=0.60 271=10 55= {SPREAD[5:]}")
    pit.mm1.enter(f"11=#r 117=#-1 54=2 38=10 40=2 44=0.40 {SPREAD}", "AB")
    pit.mm1.expect("8", "442=2 55=$S 54=2 32=10 31=2.00")
    pit.mm1.expect("8", "442=2 55=$T 54=1 32=20 31=0.80")
    pit.mm1.expect("8", "442=3 54=2 39=2 32=10 31=0.40")


def test_a_packages_notice_has_its_legs_in_either_version(pit):
    pit.set(coa=True, coa_period=0.01)
    pit.quote("2.00", "2.20")
    pit.quote("0.70", "0.80", series=pit.T)
    pit.mm1.stream("#n", AUCTIONS)
    pit.mm1.rest()
    pit.order("buy", 5, "0.75", legs=legs_of(pit))
    pit.mm1.expect(
        "X", "279=0 336=coa 55= 271=5 [58=buy 1 $S, sell 2 $T|600=$S 600=$T 623=1 623=2 624=1 624=2]"
    )
    pit.mm1.expect("X", "279=2 278=#-1 58=timer")


def test_a_response_to_a_package_cannot_turn_its_legs_round(pit):
    pit.quote("2.00", "2.20")
    pit.quote("0.70", "0.80", series=pit.T)
    pit.mm1.stream("#n", AUCTIONS)
    pit.mm1.rest()
    terms = {"legs": legs_of(pit), "side": "buy", "qty": 10, "price": "0.60", "contra_origin": "firm"}
    pit.do("FB", "cross", mechanism="aim", contra_id="c", **terms)
    pit.mm1.expect("X", "279=0")
    mirrored = "55=# 555=2 600=$S 623=1 624=2 600=$T 623=2 624=1"
    pit.mm1.send("D" if pit.is_42 else "AB", f"11=#r 117=#-1 54=2 38=10 40=2 44=0.50 [55=$S|{mirrored}]")
    pit.mm1.expect("8", "150=8 58=bad_series: *")
    pit.mm1.enter("11=#s 117=#-1 55=# 54=2 38=10 40=2 44=0.50").check("442=3")


def flash(pit, trader):
    pit.set(hal=True, hal_exposure=1.5, hal_allocation=0)
    trader.stream("#n", AUCTIONS)
    trader.rest()
    pit.order("buy", 10, "1.10")
    assert trader.expect("X", "279=0 278=#-1 336=hal 55=$S 269=0 270=1.10 271=10")[126]


def test_a_maker_answers_a_flash(pit):
    flash(pit, pit.mm1)
    pit.mm1.enter("11=#r 117=#-1 55=$S 54=2 38=15 40=2 44=1.10")
    pit.mm1.expect("8", "11=#r 39=1 32=10 31=1.10 151=5")
    pit.mm1.expect("8", "11=#r 150=4 14=10")
    pit.mm1.expect("X", "279=2 278=#-1")
    pit.mm1.send("D", "11=#late 117=#-1 55=$S 54=2 38=1 40=2 44=1.10")
    pit.mm1.expect("8", "11=#late 150=8 58=unknown_auction: *")


def test_a_broker_answers_a_flash_for_an_order_that_it_has_replaced(pit44):
    pit = pit44
    pit.b1.enter("11=#a 55=$S 54=2 38=10 40=2 44=1.25")
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=2 38=10 40=2 44=1.20")
    pit.b1.expect("8", "150=5")
    flash(pit, pit.b1)
    pit.b1.enter("11=#r 117=#-1 583=#b 55=$S 54=2 38=10 40=2 44=1.10")
    pit.b1.expect("8", "11=#b 39=2 32=10 31=1.10")


def test_a_response_must_be_in_the_auctions_series_and_on_the_other_side(pit):
    pit.quote("1.00", "1.20")
    pit.mm1.stream("#n", AUCTIONS)
    pit.mm1.rest()
    terms = {"series": pit.S, "side": "buy", "qty": 10, "price": "1.10", "contra_origin": "firm"}
    pit.do("FB", "cross", mechanism="aim", contra_id="c", **terms)
    pit.mm1.expect("X", "279=0")
    for number, terms in enumerate(["117=#-1 55=$T 54=2", "117=#-1 55=$S 54=1", "117=1 55=$S 54=2"]):
        pit.mm1.send("D", f"11=#{number} {terms} 38=4 40=2 44=1.05")
        pit.mm1.expect("8", f"11=#{number} 150=8")
    pit.mm1.enter("11=#r 117=#-1 55=$S 54=2 38=4 40=2 44=1.05")
    pit.mm1.send("F", "11=#s 41=#r 55=$S 54=2")
    pit.mm1.expect("8", "11=#s 41=#r 150=4")
