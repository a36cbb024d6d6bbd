"""Errors whose text is meant for a user."""


class OutcryError(Exception):
    """Something that the user can put right. The command line prints it with no traceback."""


class Refusal(OutcryError):
    """A command that cannot be carried out: a stable code, what to change, and the rule if there is one."""

    def __init__(self, reason: str, text: str, rule: str | None = None) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
        self.rule = rule


def shown(value: object) -> str:
    """Quote a user's value in a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."
