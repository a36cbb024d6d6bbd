"""Users' files: the market file, option chains and keys."""
