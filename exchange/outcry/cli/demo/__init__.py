"""The parts of `outcry demo`: its processes, and the board that shows what they do."""
