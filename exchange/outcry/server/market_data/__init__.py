"""Market data and auction notices, from the units to the sessions that subscribe to them."""
