"""A unit's journal and snapshots, kept in JetStream."""
