"""The session layer: logon, sequence numbers, resending, heartbeats and logout."""
