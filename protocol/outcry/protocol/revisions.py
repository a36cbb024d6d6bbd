"""The rules have revisions, so that correcting one leaves the journals that ran under it valid."""

from typing import Final

from outcry.protocol.errors import OutcryError

FIRST: Final = 1  # a journal runs under this until a `rules` command names another
CORRECTED: Final = 2  # docs/rules.md lists what changed
SETTLING: Final = 3  # expiry settles positions, and a contract's value follows its multiplier
LATEST: Final = SETTLING


class UnknownRevision(OutcryError):
    pass


def known_revision(revision: int) -> int:
    if revision > LATEST:
        raise UnknownRevision(f"it ran under revision {revision} of the rules, which needs a newer Outcry")
    return revision
