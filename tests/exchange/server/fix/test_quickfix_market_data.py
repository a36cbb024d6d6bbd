"""Market data and the security list, through QuickFIX. test_feed.py has the harder cases."""

ALL = "267=3 269=0 269=1 269=2"


def test_top_streams_until_it_is_stopped(pit):
    watch = pit.watch
    watch.send("V", f"262=#r 263=1 264=1 265=1 {ALL} 146=1 55=$S")
    watch.expect("W", "262=#r 55=$S 268=0")
    pit.quote("1.00", "1.20", size=5)
    watch.expect("X", "262=#r 279=0 279=0 269=0 269=1 55=$S 55=$S 270=1.00 270=1.20 271=5 271=5")
    pit.order("buy", 5)
    watch.expect("X", "279=0 269=2 55=$S 270=1.20 271=5")
    watch.expect("X", "279=2 269=1 55=$S 270=1.20 271=")
    watch.send("V", f"262=#r 263=2 264=1 {ALL} 146=1 55=$S")
    assert watch.rest() == []
    pit.order("sell", 1)
    assert watch.rest() == []


def test_depth_of_a_class_and_its_stock_once(pit):
    pit.quote("1.00", "1.20")
    pit.order("buy", 7, "0.95")
    pit.order("buy", 1)
    pit.order("sell", 100, "50.01", series=pit.symbol)
    pit.watch.send("V", f"262=#r 263=0 264=0 {ALL} 146=2 55=# 167=OPT 55=#")
    levels = "269=0 270=1.00 271=50 269=0 270=0.95 271=7 269=1 270=1.20 271=49 269=2 270=1.20 271=1"
    pit.watch.expect("W", f"55=$S {levels}")
    pit.watch.expect("W", "55=$T 268=0")
    pit.watch.expect("W", "55=# 269=1 270=50.01 271=100")
    pit.order("buy", 1)
    assert pit.watch.rest() == []


def test_depth_streams_in_changes_or_whole(pit):
    pit.order("buy", 7, "0.95")
    pit.watch.stream(
        "#x", "264=0 267=1 269=0 146=1 55=# [200=203001 205=18 201=1|461=OC 541=20300118] 202=50"
    )
    pit.b2.stream("#w", "264=0 265=0 267=1 269=0 146=1 55=$S")
    for trader in (pit.watch, pit.b2):
        trader.expect("W", "55=$S 270=0.95 271=7")
    pit.order("buy", 1, "0.95")
    pit.watch.expect("X", "279=1 269=0 270=0.95 271=8")
    pit.b2.expect("W", "269=0 270=0.95 271=8")


def test_refusals(pit):
    for terms, code in [
        (f"264=1 {ALL} 146=1 55=#300118C00099000", "0"),
        (f"264=5 {ALL} 146=1 55=$S", "5"),
        ("264=1 267=1 269=7 146=1 55=$S", "8"),
        (f"264=1 {ALL} 146=1 55=# [336=AUCTIONS|386=1 336=AUCTIONS]", "3"),
        (f"264=1 {ALL} 146=1 55=$S [336=DAY|386=1 336=DAY]", "[|9]"),
    ]:
        pit.watch.send("V", f"262=#r 263=1 {terms}")
        pit.watch.expect("Y", f"262=#r 281={code}")


def test_auctions_once_when_there_are_none_and_when_the_side_is_secret(pit):
    request = "262=#r 263=0 264=0 267=1 269=0 146=1 55=$S [336=AUCTIONS|386=1 336=AUCTIONS]"
    pit.mm1.send("V", request)
    pit.mm1.expect("X", "262=#r 268=0")
    contras = [{"id": "c", "qty": 300, "origin": "firm"}]
    pit.do("FB", "size_quote", series=pit.S, side="buy", qty=300, contras=contras)
    pit.mm1.send("V", request)
    pit.mm1.expect("X", "279=0 278=#-1 336=size_quote 55=$S 271=300 269= 270=")


def test_the_security_list_of_a_class_and_of_all(pit):
    ask, answer = ("c", "d") if pit.is_42 else ("x", "y")
    pit.watch.send(ask, "320=#a [321=3|559=0] 55=#")
    old = "323=4 311=$S 311=$T 313=203001 313=203001 314=18 314=18 315=1 315=1 316=50 316=55"
    new = "560=0 893=Y 55=$S 55=$T 461=OCXXXX 461=OCXXXX 541=20300118 541=20300118 202=50 202=55"
    pit.watch.expect(answer, f"320=#a 393=2 [{old}|{new}]")
    pit.watch.send(ask, "320=#b [321=3|559=4]")
    pages = pit.watch.rest()
    symbols = [symbol for page in pages for symbol in page.all(311 if pit.is_42 else 55)]
    assert {page[393] for page in pages} == {str(len(set(symbols)))}
    assert {pit.S, "XYZ300118C00050000"} <= set(symbols)


def test_a_security_list_that_cannot_be_given(pit):
    ask, answer = ("c", "d") if pit.is_42 else ("x", "y")
    pit.watch.send(ask, "320=#a [321=3|559=0] 55=NONE")
    pit.watch.expect(answer, "320=#a [323=6|560=2]")
    pit.watch.send(ask, "320=#b [321=2|559=2]")
    pit.watch.expect(answer, "320=#b [323=5|560=1]")
    pit.watch.send("c", "320=#c 321=3 167=FUT")
    pit.watch.expect("d", "320=#c 323=5")
