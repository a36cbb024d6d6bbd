from typing import get_args

from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.terms import Mechanism, Via


def test_every_way_to_trade_has_its_wording():
    assert set(MECHANISMS) == set(get_args(Via))
    assert set(AUCTIONS) == set(get_args(Mechanism))


def test_no_two_entries_word_the_same_rule_or_ending():
    rules = [rule for each in MECHANISMS.values() for rule in each.fill_reasons]
    endings = [reason for each in AUCTIONS.values() for reason in each.endings]
    assert len(rules) == len(set(rules))
    assert len(endings) == len(set(endings))
