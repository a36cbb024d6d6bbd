"""A market that is quick to simulate: a stock, and four of its options."""

CALL = "XYZ270219C00050000"
MARKET = f"""
date = 2027-01-04
members = [
    {{ id = "MM1", role = "market_maker", appointments = ["XYZ"] }},
    {{ id = "B1", role = "broker", sam_disclosure = true }},
    {{ id = "AWAY1", role = "away" }},
]

[[classes]]
symbol = "XYZ"
close = "50.00"
ticks = "penny"
stock = true
series = ["{CALL}", "XYZ270219C00052000", "XYZ270219P00048000", "XYZ270219P00050000"]
"""
