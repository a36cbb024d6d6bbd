"""One module for each auction, with its rules, its state and its snapshot. `registry.py` lists them."""
