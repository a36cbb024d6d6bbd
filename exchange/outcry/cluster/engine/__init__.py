"""`outcry engine`: a process that stands by for one unit, and leads it when no other does."""
