"""The link that joins several exchanges into one national market."""
