"""What each session stores: its numbers, the reports that it has sent, and what it knows of its orders."""
