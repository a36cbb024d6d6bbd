import random
import re
from collections import defaultdict
from pathlib import Path

import pytest

from outcry.journal.directory import DirectoryReader
from outcry.protocol import events as e
from outcry.protocol.codec import encode
from outcry.records.explain import StoryQuery, explain
from tests.exchange.engine.flows import random_flow, random_market
from tests.exchange.records.journals import Journal

RULEBOOK = Path(__file__).parents[4] / "docs/rules.md"


@pytest.mark.parametrize("seed", range(6))
def test_every_id_of_a_random_day_has_a_whole_story_that_names_no_other_member(seed, tmp_path):
    rng = random.Random(seed)
    market = random_market(rng, accounts=seed >= 3)
    flow = random_flow(rng, market, 200, order_types=seed % 3 > 0, crosses=seed % 3 > 0)
    day = Journal(market, batch_size=1 + seed % 4).play(flow)
    reader = DirectoryReader(day.write(tmp_path))
    members, rules = (
        {each.id for each in market.members},
        re.findall(r"\*\*(\d+\.\d+) ", RULEBOOK.read_text()),
    )
    uses = defaultdict(list)
    for _, events in day.steps():
        for to, event in events:
            if isinstance(event, e.MemberEvent) and getattr(event, "id", None):
                for id in [event.id, *(each.id for each in getattr(event, "contras", None) or ())]:
                    uses[to, id].append(event)
    assert len(uses) > 40
    for (member, id), events in uses.items():
        own, whole = (
            explain([reader], StoryQuery(member, id), names_others) for names_others in (False, True)
        )
        known = {member, *(getattr(each, "venue", None) for each in events)}
        refusals = " ".join(each.text for each in events if isinstance(each, e.Rejected))
        assert members & set(re.findall(r"\w+", encode(own).decode())) <= known | set(
            re.findall(r"\w+", refusals)
        )
        assert own.summary == whole.summary
        assert {step.rule for step in whole.steps} <= {None, *rules}
        assert [step.time for step in whole.steps] == sorted(step.time for step in whole.steps), whole
        openings = [
            each for each in events if getattr(each, "command", "") in ("order", "cross", "size_quote")
        ]
        if len(openings) == 1 and "left out" not in encode(own).decode():
            told = [step.text.split()[1] for step in own.steps if step.text.startswith(("Bought", "Sold"))]
            assert told == [str(each.qty) for each in events if isinstance(each, e.Fill)]
