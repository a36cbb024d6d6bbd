"""The vocabulary that exchange and clients share: commands, events, settings, prices and symbols."""
