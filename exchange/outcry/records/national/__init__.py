"""Several exchanges' reports, side by side."""
