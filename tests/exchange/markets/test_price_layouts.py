"""One history, as each vendor writes it. The files are made up, in the vendors' layouts."""

import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from outcry.markets.prices import read_prices

# Friday 14 March 2025 rises, so its low comes first. Monday falls. A quarter of a session is 5,850 s.
BARS = [4000, 3950, 4200, 4125, 4150, 4175, 3900, 4010]
DAILY = [(5850.0 * place, price) for place, price in enumerate(BARS)]
MINUTES = [(15.0 * place, price) for place, price in enumerate(BARS)]
CLOSES = [(0.0, 4125), (23400.0, 4010)]
TICKS = [(0.0, 4125), (1.5, 4010)]
UP, DOWN = "40.00,42.00,39.50,41.25", "41.50,41.75,39.00,40.10"
PLAIN = f"Date,Open,High,Low,Close\n2025-03-14,{UP}\n2025-03-17,{DOWN}\n"

LAYOUTS = {
    "yahoo": (
        f"Date,Open,High,Low,Close,Adj Close,Volume\n2025-03-14,{UP},38.1,900\n"
        f"2025-03-16,null,null,null,null,null,null\n2025-03-17,{DOWN},37.2,800",
        {"": DAILY},
    ),
    "yahoo's page": (
        "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume\n"
        "Mar 17, 2025\t41.50\t41.75\t39.00\t40.10\t37\t1,200\n"
        "Mar 17, 2025\t0.25 Dividend\n"
        "Mar 14, 2025\t40.00\t42.00\t39.50\t41.25\t38\t1,300\n*Close price adjusted",
        {"": DAILY},
    ),
    "yfinance": (
        "Price,Close,High,Low,Open,Volume\nTicker,^VIX,^VIX,^VIX,^VIX,^VIX\nDatetime,,,,,\n"
        "2025-03-14 13:30:00+00:00,41.25,42,39.5,40,0\n2025-03-14 13:31:00+00:00,40.1,41.75,39,41.5,0\n",
        {"VIX": MINUTES},
    ),
    "yfinance, two tickers": (
        "Price,Close,Close,Volume,Volume\nTicker,LMN,BRK-B,LMN,BRK-B\nDate,,,,\n"
        "2025-03-14,41.25,500,7,8\n2025-03-17,40.1,501,7,8\n",
        {"LMN": CLOSES, "BRKB": [(0, 50000), (23400, 50100)]},
    ),
    "yfinance, by ticker": (
        f"Ticker,LMN,LMN,LMN,LMN\nPrice,Open,High,Low,Close\nDate,,,,\n2025-03-14,{UP}\n2025-03-17,{DOWN}\n",
        {"LMN": DAILY},
    ),
    "a column for each ticker": (
        "Date,C,T,LOW,V\n2025-03-14,41.25,41.25,41.25,41.25\n2025-03-17,40.1,40.1,40.1,40.1\n",
        dict.fromkeys(("C", "T", "LOW", "V"), CLOSES),
    ),
    "quantmod": (
        f'"LMN.Open","LMN.High","LMN.Low","LMN.Close"\n"2025-03-14",{UP}\n"2025-03-17",{DOWN}\n',
        {"LMN": DAILY},
    ),
    "nasdaq": (
        "Date,Close/Last,Volume,Open,High,Low\n03/17/2025,$40.10,800,$41.50,$41.75,$39.00\n"
        "03/14/2025,$41.25,900,$40.00,$42.00,$39.50\n",
        {"": DAILY},
    ),
    "stooq": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n"
        f"LMN.US,1,20250314,095900,{UP},9,0\nLMN.US,1,20250314,100000,{DOWN},8,0\n",
        {"LMN": MINUTES},
    ),
    "stooq, daily": (
        f"<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>\n19991231,000000,{UP}\n20000103,000000,{DOWN}\n",
        {"": DAILY},
    ),
    "tradingview": (
        f"time,open,high,low,close,MA\n1741959000,{UP},NaN\n1741959060,{DOWN},7\n",
        {"": MINUTES},
    ),
    "alpha vantage": (
        f"date,1. open,2. high,3. low,4. close,5. volume\n2025-03-17,{DOWN},8\n2025-03-14,{UP},9\n",
        {"": DAILY},
    ),
    "polygon": (
        f"T,v,vw,o,h,l,c,t,n\nLMN,9,41,{UP},1741959000000,3\nLMN,8,40,{DOWN},1741959060000,4\n",
        {"LMN": MINUTES},
    ),
    "polygon's flat files": (
        "ticker,volume,open,high,low,close,window_start\n"
        f"LMN,9,{UP},1741959000000000000\nLMN,8,{DOWN},1741959060000000000\n",
        {"LMN": MINUTES},
    ),
    "alpaca's trades": (
        "t,x,p,s,c\n2025-03-14T13:30:00.000000123Z,V,41.25,100,@\n2025-03-14T13:30:01.5Z,V,40.1,200,@\n",
        {"": TICKS},
    ),
    "interactive brokers": (
        f",date,open,high,low,close,average\n0,20250314  09:30:00 US/Eastern,{UP},41\n"
        f"1,20250314  09:31:00 US/Eastern,{DOWN},40\n",
        {"": MINUTES},
    ),
    "metatrader 4": (f"2025.03.14,09:30,{UP},9\n2025.03.14,09:31,{DOWN},8\n", {"": MINUTES}),
    "metatrader 5's ticks": (
        "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\n2025.03.14\t09:30:00.100\t40.125\t42.375\t0\n"
        "2025.03.14\t09:30:01.600\t\t40.075\t0\n",
        {"": TICKS},
    ),
    "ninjatrader": (f"20250314 093000,{UP},9\n20250314 093100,{DOWN},8\n".replace(",", ";"), {"": MINUTES}),
    "investing": (
        '"Date","Price","Open","High","Low","Vol.","Change %"\n'
        '"03/14/2025","5,638.94","5,563.85","5,645.27","5,560.00","1.2M","2.13%"\n',
        {"": [(0, 556385), (5850, 556000), (11700, 564527), (17550, 563894)]},
    ),
    "fred": ("observation_date,SP500\n2025-01-17,41.25\n2025-01-20,.\n2025-01-21,40.10\n", {"SP500": CLOSES}),
    "cboe": (f"DATE,OPEN,HIGH,LOW,CLOSE\n12/31/99,{UP}\n1/3/00,{DOWN}\n", {"": DAILY}),
    "german": ("Datum;Kurs;Stück\n14.03.2025;41,25;900\n17.03.2025;40,10;800\n", {"": CLOSES}),
    "bid and ask": ("time,bid,ask,bid_size\n09:30:00,41.2,41.3,5\n09:30:01.5,40,40.2,6\n", {"": TICKS}),
    "volume first": ("Volume,Price,Time\n900,41.25,09:30:00\n800,40.1,09:30:01.500\n", {"": TICKS}),
    "bare": ("10,41.25\n11.5,40.1", {"": TICKS}),
    "spaces and decimal commas": ("2025-03-14 41,25\n2025-03-17 40,10\n", {"": CLOSES}),
    "thousands of seconds": ('time,price\n998.5,41.25\n"1,000",40.1\n', {"": TICKS}),
    "a row of units": ("Date,Close\n,USD\n2025-03-14,41.25\n2025-03-17,40.1\n", {"": CLOSES}),
    "numpy": ("0.0e+00 4.125e+01\n1.5e+00 4.01e+01\n", {"": TICKS}),
    "milliseconds of the day": (
        "ms_of_day,price,date\n34200000,41.25,20250314\n34201500,40.1,20250314\n",
        {"": TICKS},
    ),
    "title and footer": (
        f"Prices, daily\nFrom,2025-03-14,to,2025-03-17\n\n{PLAIN}Average,40.75,41.9,39.2,40.7\n"
        "Highest,41.5,42,39.5,41.25\nDownloaded 2025-03-18 10:00\nSource: A, B, C, D, E, F, G",
        {"": DAILY},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_vendors_layout(save, name):
    text, paths = LAYOUTS[name]
    assert read_prices(save(text)).paths == paths


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("3/14/2025 11:59 AM", "3/14/2025 12:00 PM"),
        ("3/14/2025 12:59:00 p.m.", "3/14/2025 1:00:00 p.m."),
        ("14-Mar-25 23:59", "15-Mar-25 12:00 AM"),
        ("2025-03-14T09:30:00-04:00", "2025-03-14T19:01:00+05:30"),
        ("14.03.2025 09:30:00.000 GMT-0400", "14.03.2025 13:31:00.000 GMT"),
        ("Fri Mar 14 09:30:00 EDT 2025", "Fri Mar 14 09:31:00 EDT 2025"),
        ("202503140959", "202503141000"),
        ("1741959000000000", "1741959060000000"),
        ("45730.395833", "45730.396528"),
        ("03/04/2025 09:30", "03/04/2025 09:31"),
    ],
)
def test_times_a_minute_apart(save, first, second):
    assert read_prices(save(f"Date,Close\n{first},5\n{second},6\n")).paths == {"": [(0, 500), (60, 600)]}


@pytest.mark.parametrize("clocks", [("959", "1000"), ("9:59 AM", "10:00 AM"), ("0.415972", "0.416667")])
def test_a_time_beside_its_date(save, clocks):
    text = "Date,Time,Close\n3/14/2025,{},5\n3/14/2025,{},6\n".format(*clocks)
    assert read_prices(save(text)).paths == {"": [(0, 500), (60, 600)]}


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("History")
    sheet.append(["Date", "Open", "High", "Low", "Close"])
    sheet.append([dt.date(2025, 3, 14), 40, 42, 39.5, 41.25])
    sheet.append([dt.date(2025, 3, 17), 41.5, 41.75, 39, 40.1])
    book.save(file)
    return file.getvalue()


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("README", "Prices of 2025, from 14 March.\nCopyright 2025 by 1 vendor")
        archive.writestr("lmn.csv", PLAIN)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        workbook,
        zipped,
        lambda: gzip.compress(PLAIN.encode()),
        lambda: pd.read_csv(io.StringIO(PLAIN), index_col=0, parse_dates=True).to_parquet(),
        lambda: PLAIN.replace(",", "\t").replace(".", ",").replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_however_it_was_saved(save, content):
    assert read_prices(save(content())).paths == {"": DAILY}
