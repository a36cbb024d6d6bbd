"""Market data, auction notices and the security list, asked for and sent in FIX."""
