"""What it takes to be a member of several exchanges at once."""

from outcry.clients.national.multi_bot import MultiBot

__all__ = ["MultiBot"]
