"""Outcry: an options exchange that anyone can run."""
