"""`outcry gateway`: sessions and HTTP, in front of units that run elsewhere."""
