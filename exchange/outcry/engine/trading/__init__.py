"""Trading in one series: matching, quoting, booking and routing. It knows auctions only by their hooks."""
