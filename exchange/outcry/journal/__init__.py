"""What is stored, and recovery. docs/journal.md describes the format."""
