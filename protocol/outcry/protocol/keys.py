"""Members' keys. The exchange only ever keeps their hashes."""

import hashlib
import hmac
import secrets


def new_key() -> str:
    return secrets.token_hex(20)


def hash_key(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def key_matches(key: str, key_sha256: str | None) -> bool:
    """Takes the same time for a wrong key, an unknown member and one with no key."""
    return hmac.compare_digest(hash_key(key), key_sha256 or "-" * 64)
