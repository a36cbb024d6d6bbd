"""A user's text within the exchange's own. It is apart from `errors`, which cannot be compiled."""


def shown(value: object) -> str:
    """Quote a user's value in a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."
