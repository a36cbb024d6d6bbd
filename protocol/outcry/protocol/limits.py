"""The fixed limits of the wire. Those that a market can change are in `settings`."""

from typing import Final

MAX_FRAME_BYTES: Final = 1 << 20
MAX_COMMANDS_IN_FRAME: Final = 10_000
MAX_QUOTES_IN_MESSAGE: Final = 10_000
MAX_ID_LENGTH: Final = 64
MAX_VOCABULARY: Final = 999
MAX_ALERT_LENGTH: Final = 500
MAX_QTY: Final = 1_000_000
MAX_CENTS: Final = 99_999_999
MAX_LEGS: Final = 4
MAX_LEG_RATIO: Final = 30  # contracts, or lots of the options' multiplier in a stock
MAX_CONTRAS: Final = 50
MAX_AUCTIONS_IN_SERIES: Final = 256  # running at once, from one member
MAX_RESPONSES: Final = 100  # from one member to one auction
