"""The parts of `outcry demo`: its processes, and the display of what they do."""
