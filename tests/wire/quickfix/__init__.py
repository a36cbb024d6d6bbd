"""For tests that talk to a real exchange through an unmodified QuickFIX, which checks all that it is sent."""
