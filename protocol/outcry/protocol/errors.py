"""Errors whose text is meant for a user."""

from outcry.protocol.user_text import shown as shown


class OutcryError(Exception):
    """Something that the user can put right. The command line prints it with no traceback."""


class Refusal(OutcryError):
    """A command that cannot be carried out: a stable code, what to change, and the rule if there is one."""

    def __init__(self, reason: str, text: str, rule: str | None = None) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
        self.rule = rule
