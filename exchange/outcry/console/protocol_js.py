"""Writes `protocol.js`, so that the page has no copy of the protocol's tables to keep up to date."""

import json
from typing import get_args

from outcry.protocol import contracts, limits, prices, terms
from outcry.protocol.commands import USUAL_CONTRA_ORIGIN, CrossMechanism, name_of
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.roles import RIGHTS
from outcry.protocol.vocabulary import VOCABULARY


def protocol_js() -> str:
    exports = {
        "VOCABULARY": VOCABULARY,
        "SECOND": terms.SECOND,
        "CONTRACT_SIZE": prices.CONTRACT_SIZE,
        "MINI_SIZE": contracts.MINI_SIZE,
        "TICKS": prices.TICKS,
        "TICK_BREAK": prices.TICK_BREAK,
        "MAX_QTY": limits.MAX_QTY,
        "MAX_LEGS": limits.MAX_LEGS,
        "MAX_LEG_RATIO": limits.MAX_LEG_RATIO,
        "ORIGINS": get_args(terms.Origin),
        "TIMES_IN_FORCE": get_args(terms.TimeInForce),
        "MECHANISM_NAMES": {via: wording.name for via, wording in MECHANISMS.items()},
        "AUCTIONS": list(AUCTIONS),
        "CROSS_MECHANISMS": get_args(CrossMechanism),
        "USUAL_CONTRA_ORIGIN": USUAL_CONTRA_ORIGIN,
        "COMMANDS_BY_ROLE": {role: [*map(name_of, rights.sends)] for role, rights in RIGHTS.items()},
    }
    return "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in exports.items())
