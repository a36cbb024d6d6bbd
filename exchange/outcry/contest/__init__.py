"""Many bots in one simulated market, each in a process of its own."""
