"""Section 10: complex orders, which trade several series at one net price."""
