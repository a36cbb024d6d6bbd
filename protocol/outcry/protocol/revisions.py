"""The rules have revisions, so that correcting one leaves the journals that ran under it valid."""

from typing import Final

FIRST: Final = 1  # a journal runs under this until a `rules` command names another
LATEST: Final = 1
