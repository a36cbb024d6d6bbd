"""Reaching NATS: the URL of a cluster, and a connection that retries."""
