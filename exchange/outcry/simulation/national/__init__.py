"""Several exchanges and the link between them, in one world and on one virtual clock."""
