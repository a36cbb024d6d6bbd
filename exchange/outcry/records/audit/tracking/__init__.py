"""Applying events to the rebuilt market, accounting for every contract, and calling the checks."""
