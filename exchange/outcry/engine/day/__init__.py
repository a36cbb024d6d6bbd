"""Sections 12 and 13: what is listed, the phases of the day, the opening, and a restart."""
