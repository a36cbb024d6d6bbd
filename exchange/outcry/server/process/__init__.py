"""What every server process sets up: logs, signals, descriptors and the garbage collector."""
