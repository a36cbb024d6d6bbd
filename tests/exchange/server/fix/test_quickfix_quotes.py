"""Mass quotes and drop copies, through QuickFIX."""

BOTH = "132=1.00 133=1.20 134=5 135=6"


def mass_quote(id, *entries):
    return f"117={id} 296=1 302=1 311=# 304={len(entries)} 295={len(entries)} " + " ".join(entries)


def test_a_quotes_fills_have_its_entrys_id_and_count_from_each_new_quote(pit):
    pit.mm1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH}", "299=t 55=$T 132=0.50 134=9"))
    pit.mm1.expect("b", "117=#q 297=0")
    pit.order("buy", 2)
    pit.mm1.expect("8", "37=NONE 11=s 55=$S 54=2 150=[1|F] 39=1 32=2 31=1.20 38=6 14=2 151=4 6=1.20")
    pit.order("sell", 9, series=pit.T)
    pit.mm1.expect("8", "11=t 55=$T 54=1 150=[2|F] 39=2 32=9 14=9 151=0")
    pit.mm1.send("i", mass_quote("#q", "299=s2 55=$S 133=1.25 135=3"))
    pit.mm1.expect("b", "297=0")
    pit.order("buy", 1)
    pit.mm1.expect("8", "11=s2 38=3 14=1 151=2 6=1.25")


def test_a_side_of_no_size_is_pulled(pit):
    pit.mm1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH}"))
    pit.mm1.send("i", mass_quote("#r", "299=s 55=$S 132=0 133=1.20 134=0 135=6"))
    assert [(each[297], each[58]) for each in pit.mm1.rest()] == [("0", None)] * 2
    pit.mm1.send("V", "262=#v 263=0 264=1 267=2 269=0 269=1 146=1 55=$S")
    pit.mm1.expect("W", "268=1 269=1 270=1.20")


def test_a_refused_quote_and_a_refused_side(pit):
    pit.b1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH}"))
    pit.b1.expect("b", "117=#q 297=5 58=not_permitted: *")
    pit.mm1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH} 62=20300101-00:00:00"))
    pit.mm1.expect("b", "117=#q 297=5 58=unsupported: *")
    pit.mm1.send("i", mass_quote("#r", f"299=s 55=$S {BOTH}", "299=t 55=$T 132=0.51 134=9"))
    pit.mm1.expect("b", "117=#r 297=0 58=")
    pit.mm1.expect("b", "117=#r 297=0 299=t 55=$T 58=off_tick: *")


def test_pulled_quotes(pit):
    pit.mm1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH}", f"299=t 55=$T {BOTH}"))
    pit.mm1.expect("b", "297=0")
    pit.do("OPS", "cancel_all", series=pit.T, member="MM1")
    pit.mm1.expect("b", "297=1 311=# 55=$T")
    pit.do("OPS", "cancel_all", class_=pit.symbol, member="MM1")
    pit.mm1.expect("b", "297=3 311=#")


def test_a_mass_cancel_pulls_quotes(pit44):
    pit44.mm1.send("i", mass_quote("#q", f"299=s 55=$S {BOTH}"))
    pit44.mm1.send("q", "11=#c 530=2 311=#")
    for type, answer in [("b", "297=0"), ("r", "531=2"), ("b", "297=3")]:
        pit44.mm1.expect(type, answer)


def test_a_maker_that_fades_is_told_of_the_fill_of_its_old_quote(pit):
    """Rule 4.10. The venue's better offer has gone, so the flashed order takes the maker's."""
    pit.set(hal=True, hal_exposure=1.5)
    pit.mm1.send("i", mass_quote("#q", f"299=old 55=$S {BOTH}"))
    pit.mm1.expect("b", "297=0")
    pit.quote("0.90", "1.15", member="AW1")
    pit.order("buy", 4, "1.20")
    pit.quote("0.90", "1.30", member="AW1")
    pit.mm1.send("i", mass_quote("#r", "299=new 55=$S 133=1.25 135=6"))
    pit.mm1.expect("b", "117=#r 297=0")
    pit.mm1.expect("8", "11=old 32=4 31=1.20")


def test_a_drop_copy_has_orders_from_both_transports(pit):
    original = pit.b1.enter("11=#a 55=$S 54=1 38=10 40=2 44=1.00")
    pit.b1_copy.expect("8", f"11=#a 150=0 37={original[37]} 17={original[17]}")
    pit.b1.send("G", "11=#b 41=#a 55=$S 54=1 38=8 40=2 44=1.00")
    pit.b1_copy.expect("8", "11=#b 41=#a 150=5 38=8")
    pit.order("buy", 2, "1.05", member="B1", id="café ☕")
    pit.b1_copy.expect("8", "150=0 38=2 44=1.05")
    pit.order("sell", 3)
    pit.b1_copy.expect("8", "39=2 32=2 31=1.05")
    pit.b1_copy.expect("8", "11=#b 39=1 32=1 14=1 151=7")
    pit.order("buy", 2, "1.01", member="B1", id="bad", answer="rejected")
    pit.b1_copy.expect("8", "11=bad 150=8 39=8 58=off_tick: *")


def test_a_drop_copy_has_packages_and_quotes_fills_and_may_not_trade(pit):
    pit.quote("2.00", "2.20", member="MM1")
    pit.quote("0.70", "0.80", series=pit.T)
    legs = [{"series": pit.S, "side": "buy", "ratio": 1}, {"series": pit.T, "side": "sell", "ratio": 1}]
    pit.order("buy", 2, "1.50", member="B1", legs=legs)
    for report in ("150=0 442=3", "442=2 55=$S 31=2.20", "442=2 55=$T 31=0.70", "442=3 39=2 31=1.50"):
        pit.b1_copy.expect("8", report)
    pit.mm1_copy.expect("8", "37=NONE 55=$S 54=2 32=2 38=50 151=48")
    assert pit.mm1.rest() == []
    pit.b1_copy.send("D", "11=#a 55=$S 54=1 38=10 40=2 44=1.00")
    pit.b1_copy.expect("j", "372=D")
    assert pit.orders_of("B1") == []
