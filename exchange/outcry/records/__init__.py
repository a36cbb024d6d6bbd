"""What is read from a journal. Nothing here imports the engine, so it sees only what was stored."""
