"""What is stored, and recovery. docs/architecture.md describes the format."""
