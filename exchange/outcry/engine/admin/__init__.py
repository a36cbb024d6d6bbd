"""Changing classes and members while running: by an operator's command, or by a changed market file."""
