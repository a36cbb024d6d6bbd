"""The market as the audit has rebuilt it."""
