"""An epoch names one history. A restored backup shares its past with the original, and not its future."""

import secrets
from typing import Final

_BRANCH: Final = "."


def new_epoch() -> str:
    return secrets.token_hex(8)


def origin(epoch: str) -> str:
    """What a journal has in common with its backups, and so what its snapshots and archives must match."""
    return epoch.partition(_BRANCH)[0]


def of_backup(epoch: str) -> str:
    return origin(epoch) + _BRANCH


def when_served(epoch: str) -> str:
    """A backup gets its own only now, as it may be copied and restored more than once."""
    return epoch + secrets.token_hex(4) if epoch.endswith(_BRANCH) else epoch
