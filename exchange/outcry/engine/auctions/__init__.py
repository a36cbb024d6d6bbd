"""One file for each mechanism. The rest of the engine knows only `base.Auction`."""
