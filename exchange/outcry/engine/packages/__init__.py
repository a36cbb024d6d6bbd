"""Section 10: complex orders."""
