"""The bots, the away venues and the real engine together, on a virtual clock."""
