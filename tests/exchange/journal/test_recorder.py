"""The ids by which a batch is indexed, so that `explain` can find an order."""

import datetime as dt

from outcry.engine.engine import EXCHANGE, Engine
from outcry.journal.batch import named_ids
from outcry.journal.recorder import Recorder
from outcry.protocol.commands import Contra, SizeQuote
from outcry.protocol.record import Adopt
from outcry.protocol.settings import ClassSettings, Market, MemberSettings
from tests.wire import S


def test_a_batch_names_the_contra_orders_inside_a_command_as_well_as_the_command():
    market = Market(
        classes=(ClassSettings(symbol="XYZ", series=(S,)),),
        members=(MemberSettings(id="FB", role="floor_broker"),),
    )
    recorder = Recorder(Engine(), 0)
    recorder.apply(0, EXCHANGE, 0, [Adopt(market, dt.date(2026, 12, 18))])
    contras = [Contra("first", 100, "firm"), Contra("second", 200, "firm")]
    recorder.apply(0, "FB", 1, [SizeQuote(id="agency", series=S, side="buy", qty=300, contras=contras)])

    recorded = recorder.take_batch()
    assert sorted(recorded.ids) == sorted(named_ids(recorded.batch)) == ["agency", "first", "second"]
