"""One made-up chain, in the manner of each vendor: a 40 call at 2.00-2.10 and a 40 put at none-0.85."""

import datetime as dt
import json

import pytest

from outcry.markets.chains import ChainClass, read_chain

CALL, PUT = "LMN250417C00040000", "LMN250417P00040000"
QUOTES = {CALL: (200, 210), PUT: (None, 85)}
DAY = dt.date(2025, 3, 14)
MOMENT = 1741982400  # 16:00 in New York that day

PRICED = {
    "cboe": f"""
Lemon Holdings,Last: 41.2,Change:  -0.3
"Date: March 14, 2025 at 9:05 PM EDT",Bid: 41.1,Ask: 41.3,Size: 1*4,"Volume: 9,468"
Expiration Date,Calls,Last Sale,Net,Bid,Ask,Volume,Strike,Puts,Last Sale,Net,Bid,Ask,Volume
Thu Apr 17 2025,{CALL},0,0,2,2.1,0,40.00,{PUT},0.5,0,0,0.85,0
""",
    "cboe_2019": f"""LMN (Lemon, Inc.),41.20,-0.30
Mar 14 2025 @ 10:55 ET,Bid,41.1,Ask,41.3,Size,2x1,Vol,4688
Expiration Date,Calls,Last Sale,Bid,Ask,Strike,Puts,Last Sale,Bid,Ask
04/17/2025,{CALL},0,2,2.1,40.000,{PUT},0,0,0.85
""",
    "cboe_before_2019": """LMN (LEMON INC),41.20,-0.30,
Mar 14 2025 @ 11:05 ET,Bid,41.1,Ask,41.3,
Calls,Last Sale,Bid,Ask,Puts,Last Sale,Bid,Ask,
25 Apr 40.00 (LMN2517D40-E),0.0,1.90,2.20,25 Apr 40.00 (LMN2517P40-E),0.0,0.05,0.95,
25 Apr 40.00 (LMN2517D40),0.0,2.00,2.10,25 Apr 40.00 (LMN2517P40),0.0, ,0.85,
25 Apr 40.00 (LMN2517D40-8),0.0,1.95,2.15,25 Apr 40.00 (LMN2517P40-8),0.0,0.05,0.90,
""",
    "datashop": """underlying_symbol,quote_date,root,expiration,strike,option_type,close,bid_eod,ask_eod,\
bid_size_1545,bid_1545,ask_1545,underlying_bid_1545,underlying_ask_1545,delivery_code
^LMN,2025-03-14,LMN,2025-04-17,40.000,C,2.05,1.5000,2.5000,7,2.0000,2.1000,41.1000,41.3000
^LMN,2025-03-14,LMN,2025-04-17,40.000,P,0.50,0.0000,1.5000,0,0.0000,0.8500,41.1000,41.3000
""",
    "end_of_day": f"""underlying,underlying_last, exchange,optionroot,type,expiration,quotedate,strike,bid,ask
LMN,41.2,P,{CALL},call,04/17/2025,03/14/2025,40,2,2.1
LMN,41.2,P,{PUT},put,04/17/2025,03/14/2025,40,0,0.85
""",
    "orats": """ticker,stkPx,expirDate,strike,cBidPx,cValue,cAskPx,pBidPx,pAskPx,cBidIv,trade_date
LMN,41.2,4/17/2025,40,2,2.04,2.1,0,0.85,0.31,3/14/2025
""",
    "optionsdx": """[QUOTE_UNIXTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [EXPIRE_UNIX], \
[C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [STRIKE_DISTANCE]
1741982400, 2025-03-14, 41.20, 2025-04-17, 1744920000, 1 x 4, 2.000000, 2.100000, 40.000000, , 0.850000, 1.2
""",
    "ivolatility": """symbol,date,stock_price_close,option_symbol,option_expiration,strike,call/put,ask,bid
LMN,03/14/25,41.2,LMN   250417C00040000,04/17/25,40,C,2.1,2
LMN,03/14/25,41.2,LMN   250417P00040000,04/17/25,40,P,0.85,0
""",
    "thinkorswim": """Stock quote and option quote for LMN on 3/14/25 10:02:20

UNDERLYING
LAST,LX,Net Chng,BID,BX,ASK,AX
41.20,Q,-.30,41.10,P,41.30,Q

17 APR 25  (34)  100
,,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,
,,<empty>,2.00,C,2.10,P,17 APR 25,40,0,C,.85,P,<empty>,,
""",
    "puts_on_the_left": """Symbol: LMN,Last: 41.20
As of 14 March 2025
Puts,,,Calls,
Bid,Ask,Strike,Bid,Ask
Expires 17 April 2025
--,$0.85,$40.00,$2.00,$2.10
""",
    "effective_date": """
Effective Date,Last Trade Date,Root,Date of Expiry,Strike,Type,Bid,Ask,Price of Underlying
03-14-2025,03-17-2025,LMN,04-17-2025,40,Call,2,2.1,41.2
03-14-2025,03-03-2025,LMN,04-17-2025,40,Put,0,0.85,41.2
""",
    "nse_columns": """Symbol,Date,Spot,Expiry,PE Bid,PE Ask,Strike,CE Bid,CE Ask
LMN,14-Mar-2025,41.2,17-Apr-2025,-,0.85,40,2,2.1
""",
    "nse_json": {
        "timestamp": "14-Mar-2025 15:30:00",
        "data": [
            {
                "strikePrice": 40,
                "expiryDate": "17-Apr-2025",
                "CE": {"strikePrice": 40, "underlying": "LMN", "bidprice": 2, "askPrice": 2.1},
                "PE": {"strikePrice": 40, "underlying": "LMN", "bidprice": 0, "askPrice": 0.85},
            }
        ],
        "underlyingValue": 41.2,
        "PE": {"totOI": 12},
    },
    "cboe_json": {
        "timestamp": "2025-03-14 16:20:11",
        "data": {
            "options": [
                {
                    "option": CALL,
                    "bid": 2.0,
                    "bid_size": 9,
                    "ask": 2.1,
                    "last_trade_time": "2025-03-03T10:00",
                },
                {"option": PUT, "bid": 0.0, "bid_size": 0, "ask": 0.85, "last_trade_time": None},
            ],
            "symbol": "_LMN",
            "current_price": 41.2,
            "bid": 41.1,
            "close": 41.5,
        },
    },
    "yahoo": {
        "optionChain": {
            "result": [
                {
                    "underlyingSymbol": "LMN",
                    "strikes": [40],
                    "quote": {"regularMarketPrice": 41.2, "regularMarketTime": MOMENT, "bid": 41.1},
                    "options": [
                        {
                            "expirationDate": 1744848000,
                            "calls": [{"contractSymbol": CALL, "strike": 40, "bid": 2, "ask": 2.1}],
                            "puts": [{"contractSymbol": PUT, "strike": 40, "ask": 0.85}],
                        }
                    ],
                }
            ]
        }
    },
    "schwab": {
        "symbol": "LMN",
        "underlyingPrice": 41.2,
        "callExpDateMap": {
            "2025-04-17:34": {
                "40.0": [{"symbol": "LMN   250417C00040000", "bid": 2, "ask": 2.1, "quoteTimeInLong": MOMENT}]
            }
        },
        "putExpDateMap": {
            "2025-04-17:34": {"40.0": [{"symbol": "LMN   250417P00040000", "bid": 0, "ask": 0.85}]}
        },
    },
    "polygon": {
        "results": [
            {
                "details": {"ticker": f"O:{series}", "strike_price": 40},
                "last_quote": {"bid_size": 3, "bid": bid, "ask": ask, "last_updated": MOMENT * 10**9},
                "underlying_asset": {"ticker": "LMN", "price": 41.2},
            }
            for series, bid, ask in [(CALL, 2, 2.1), (PUT, 0, 0.85)]
        ]
    },
    "nasdaq": {
        "data": {
            "lastTrade": "LAST TRADE: $41.20 (AS OF MAR 14, 2025)",
            "table": {
                "headers": {"c_Bid": "Bid", "strike": "Strike"},
                "rows": [
                    {"expirygroup": "April 17, 2025", "strike": None},
                    {"expiryDate": "Apr 17", "c_Bid": "2.00", "c_Ask": "2.10", "strike": "40.00"}
                    | {"p_Bid": "--", "p_Ask": "0.85", "drillDownURL": "/chain/lmn---250417c00040000"},
                ],
            },
        }
    },
    "by_column": {
        "s": "ok",
        "optionSymbol": [CALL, PUT],
        "bid": [2, 0],
        "ask": [2.1, 0.85],
        "underlyingPrice": [41.2, 41.2],
        "updated": [MOMENT, MOMENT],
    },
    "by_expiry_and_right": {
        "ticker": "LMN",
        "date": "2025-03-14",
        "price": 41.2,
        "chain": {"2025-04-17": [{"strike": 40, "call": {"bid": 2, "ask": 2.1}, "put": {"ask": 0.85}}]},
    },
}

UNPRICED = {
    "yfinance": f""",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask
0,{CALL},2025-03-15 01:17:37+05:30,40.0,2.05,2.0,2.0999999046
1,{PUT},2025-02-03 15:00:00+00:00,40.0,0.5,,0.85
""",
    "barchart": """Strike,Moneyness,Bid,Mid,Ask,"Open Int",Type,Time
40.00,+2.91%,2.00,2.05,2.10,"1,204",Call,02/28/25
40.00,-2.91%,N/A,0.40,0.85,0,Put,N/A
"Downloaded from Barchart.com as of 03-14-2025 10:05am CST"
""",
    "optionmetrics": """secid,date,symbol,exdate,last_date,cp_flag,strike_price,best_bid,best_offer,ticker
5,14MAR2025,LMN 250417C40000,17APR2025,03MAR2025,C,40000,2,2.1,LMN
5,14MAR2025,LMN 250417P40000,17APR2025,,P,40000,0,0.85,LMN
""",
    "alpha_vantage": f"""contractID,symbol,expiration,strike,type,mark,bid,bid_size,ask,ask_size,date
{CALL},LMN,2025-04-17,40.00,call,2.05,2.00,5,2.10,5,2025-03-14
{PUT},LMN,2025-04-17,40.00,put,0.40,0.00,0,0.85,5,2025-03-14
""",
    "dolt": """date,act_symbol,expiration,strike,call_put,bid,ask,vol
2025-03-14,LMN,2025-04-17,40.00,Call,2.00,2.10,0.3
2025-03-14,LMN,2025-04-17,40.00,Put,0.00,0.85,0.3
""",
    "r_row_numbers": """"date","root","expiry","strike","right","bid","ask"
"1",20250314,"LMN",20250417,40,"C",2,2.1
"2",20250314,"LMN",20250417,40,"P",NA,0.85
""",
    "never_seen": """Flavour|Top Offer Price|Top Bid Price|Bid Qty|Exercise Price|Maturity|Underlier|As Of
CALL|2.10|2.00|5|40|17-Apr-2025|lmn|14-Mar-2025
PUT|0.85|-1|0|40|17-Apr-2025|lmn|14-Mar-2025
""",
    "tradier": {
        "options": {
            "option": [
                {"symbol": series, "type": "option", "bid": bid, "ask": ask, "underlying": "LMN"}
                | {"trade_date": traded * 1000, "bid_date": MOMENT * 1000}
                for series, bid, ask, traded in [(CALL, 2, 2.1, MOMENT), (PUT, None, 0.85, MOMENT - 10**6)]
            ]
        }
    },
    "alpaca": {
        "snapshots": {
            CALL: {"latestQuote": {"ap": 2.1, "as": 4, "bp": 2, "t": "2025-03-14T19:59:59.123456789Z"}},
            PUT: {"latestQuote": {"ap": 0.85, "as": 4, "bp": 0, "t": "2025-03-14T19:59:59Z"}},
        }
    },
    "old_cboe_without_brackets": """As of 2025-03-14
Symbol,Bid,Ask,Symbol,Bid,Ask
LMN2517D40,2,2.1,LMN2517P40,,0.85
""",
    "json_pasted_from_a_page": f"""```json
// saved by hand
[{{"date":\u00a0"2025-03-14", "id": "{CALL}", "bid": 2, "ask": 2.1}},\u200b {{"id": "{PUT}", "ask": 0.85}}]
```
""",
    "json_lines": """{"date": "2025-03-14", "id": ".LMN250417C40", "bid": 2, "ask": 2.1}
{"date": "2025-03-14", "id": "LMN_041725P40", "bid": NaN, "ask": 0.85}
""",
    "pandas_json": {
        "symbol": {"0": CALL, "1": PUT},
        "bid": {"0": 2, "1": None},
        "ask": {"0": 2.1, "1": 0.85},
        "date": {"0": 1741910400000, "1": 1741910400000},
    },
    "pandas_split": {
        "columns": ["date", "symbol", "bid", "ask"],
        "data": [["2025-03-14", CALL, 2, 2.1], ["2025-03-14", PUT, 0, 0.85]],
    },
}

FILE_NAMES = {"barchart": "lmn-options-exp-2025-04-17-monthly-stacked.csv", "optionsdx": "lmn_eod_202503.txt"}


@pytest.mark.parametrize("layout", PRICED | UNPRICED)
def test_every_layout_gives_the_same_chain(save, layout):
    content = (PRICED | UNPRICED)[layout]
    text = content if isinstance(content, str) else json.dumps(content)
    chain = read_chain(save(text, FILE_NAMES.get(layout, "download.txt")))
    assert chain.classes == (ChainClass("LMN", 4120 if layout in PRICED else None, QUOTES),)
    assert chain.date == DAY
    assert any("Skipped" in note for note in chain.notes) == (layout == "cboe_before_2019")


def test_roots_of_one_underlying_are_one_class_and_keep_their_own_series(save):
    symbols = ["SPX250417C05000000", "SPXW250417C05000000", "LMN7250417C00040000", CALL]
    chain = read_chain(save("\n".join(symbols)))
    assert {each.symbol: list(each.quotes) for each in chain.classes} == {
        "LMN": [CALL, "LMN7250417C00040000"],
        "SPX": ["SPX250417C05000000", "SPXW250417C05000000"],
    }
    assert chain.notes == ("No bids or asks were found: the series are listed without them.",)


def test_the_underlying_column_decides_the_class(save):
    (found,) = read_chain(save("underlying,root,expiry,strike,type\n$VIX.X,BVZ,2025-04-17,20,C\n")).classes
    assert (found.symbol, list(found.quotes)) == ("VIX", ["BVZ250417C00020000"])


def test_calls_and_puts_may_each_have_a_table(save):
    text = "Options for LMN\nExp: 4/17/25\nCalls\nStrike,Bid,Ask\n40,2,2.1\nPuts\nStrike,Ask\n40,.85\n"
    chain = read_chain(save(text))
    assert (chain.date, chain.classes[0].quotes) == (None, QUOTES)


@pytest.mark.parametrize(
    ("bid", "ask", "ticks"),
    [("2.95", "3.10", "standard"), ("2.99", "3.05", "penny"), ("2.95", "3.01", "all_penny")],
)
def test_the_prices_show_the_ticks(save, bid, ask, ticks):
    assert read_chain(save(f"symbol,bid,ask\n{CALL},{bid},{ask}\n")).classes[0].ticks == ticks


def test_twenty_thousand_series(save):
    rows = (f"LMN,2025-04-17,{strike / 2},1.00,1.10,2.00,2.10" for strike in range(1, 10_001))
    text = "\n".join(["Root,Expiry,Strike,Call Bid,Call Ask,Put Bid,Put Ask", *rows])
    quotes = read_chain(save(text)).classes[0].quotes
    assert (len(quotes), quotes["LMN250417P05000000"]) == (20_000, (200, 210))
