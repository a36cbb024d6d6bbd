"""The exchange on a network: a gateway holds the sessions, and a sequencer runs each unit."""
