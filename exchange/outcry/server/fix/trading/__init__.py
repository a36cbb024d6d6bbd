"""Orders, quotes and crosses on their way in, and the reports on them."""
