"""The market's hours. Times are in UTC: Chicago is six hours behind it until 14 March 2027, then five."""

import datetime as dt
import itertools

from outcry.engine.day.hours import commands_due, local_date, schedule
from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol.commands import SetPhase
from outcry.protocol.record import Adopt
from outcry.protocol.settings import ClassSettings, Hours, Market, MemberSettings
from tests.wire import S, command, order

CHICAGO = Hours(
    timezone="America/Chicago",
    pre_open=dt.time(7, 30),
    open=dt.time(8, 30),
    close=dt.time(15),
    holidays=(dt.date(2027, 3, 17),),
)


def utc(text):
    return int(dt.datetime.fromisoformat(text + "Z").timestamp()) * 10**6


def test_the_schedule_follows_daylight_saving_weekends_and_holidays():
    opens = (change.time for change in schedule(CHICAGO, utc("2027-03-12T00:00")) if change.phase == "open")
    expected = ["2027-03-12T14:30", "2027-03-15T13:30", "2027-03-16T13:30", "2027-03-18T13:30"]
    assert list(itertools.islice(opens, 4)) == [utc(each) for each in expected]


class ScheduledMarket:
    """An engine that is started, and then looks at its hours, at chosen instants."""

    def __init__(self, at, date=None):
        self.engine, self.since = Engine(), 0
        market = Market(
            date=date,
            classes=(ClassSettings(symbol="XYZ", series=(S,)),),
            members=(MemberSettings(id="OPS", role="operator"),),
            hours=CHICAGO,
        )
        self.engine.apply(utc(at), EXCHANGE, 0, Adopt(market, local_date(CHICAGO, utc(at))))

    def at(self, text):
        phases = []
        for each in commands_due(self.engine.state, self.since, utc(text)):
            self.engine.apply(utc(text), EXCHANGE, 0, each)
            phases.append(each.phase)
        self.since = utc(text)
        return phases, str(self.engine.state.classes["XYZ"].date)


def test_a_market_started_at_night_waits_closed_for_that_same_day():
    market = ScheduledMarket("2027-03-12T09:00")
    assert market.at("2027-03-12T09:00") == ([], "2027-03-12")
    assert market.engine.state.classes["XYZ"].phase == "closed"
    assert market.at("2027-03-12T13:30") == (["pre_open"], "2027-03-12")
    assert market.at("2027-03-12T14:29") == ([], "2027-03-12")
    assert market.at("2027-03-12T14:30") == (["open"], "2027-03-12")
    assert market.at("2027-03-12T21:00") == (["closed"], "2027-03-12")
    assert market.at("2027-03-15T12:30") == (["pre_open"], "2027-03-15")


def test_a_class_reopened_in_the_evening_keeps_its_date_until_the_next_opening():
    market = ScheduledMarket("2027-03-12T16:00")
    market.at("2027-03-12T16:00")
    assert market.at("2027-03-12T21:00") == (["closed"], "2027-03-12")
    market.engine.apply(utc("2027-03-12T23:00"), "OPS", 1, SetPhase(id="evening", class_="XYZ", phase="open"))
    assert market.at("2027-03-12T23:01") == ([], "2027-03-12")
    assert market.at("2027-03-15T12:30") == (["closed", "pre_open"], "2027-03-15")


def test_a_server_that_was_down_for_days_closes_once_and_joins_today():
    market = ScheduledMarket("2027-03-12T16:00")
    assert market.at("2027-03-12T16:00") == (["open"], "2027-03-12")
    assert market.at("2027-03-18T16:00") == (["closed", "open"], "2027-03-18")


def test_a_market_with_its_own_date_goes_on_by_weekdays():
    market = ScheduledMarket("2027-03-15T16:00", date=dt.date(2019, 8, 23))
    assert market.at("2027-03-15T16:00") == (["open"], "2019-08-23")
    assert market.at("2027-03-16T16:00") == (["closed", "open"], "2019-08-26")


async def test_a_real_server_keeps_its_hours(serve):
    now = dt.datetime.now(dt.UTC)
    holidays = [str((now + dt.timedelta(days)).date()) for days in (-1, 0, 1)]
    hours = 'timezone = "UTC"\nopen = 00:00:01\nclose = 23:59:59'
    exchange = serve(top=f"[hours]\n{hours}\nholidays = [{', '.join(holidays)}]\n")
    broker, operator = await exchange.login("B1"), await exchange.login("OPS")
    assert (await broker.do(order("a", "buy", 1, "1.00"), "rejected"))["reason"] == "closed"
    await operator.do(command("set_phase", "p", phase="open"))
    await broker.do(order("a", "buy", 1, "1.00"))
