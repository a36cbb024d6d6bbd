"""Who reads a story, and so what it may say of other members."""

from outcry.protocol.record import Allocation, Share


class Viewer:
    """Whoever holds the journal `sees_all`. To a member, the others are only A, B and so on."""

    def __init__(self, member: str, id: str, is_quote: bool, sees_all: bool) -> None:
        self.member = member
        self.ids = {id}  # and those of the responses that are made on its behalf
        self.is_quote = is_quote
        self.sees_all = sees_all
        self._aliases: dict[str, str] = {}

    def is_subject(self, share: Share) -> bool:
        return share.member == self.member and share.id in self.ids and share.is_quote == self.is_quote

    def is_in(self, allocation: Allocation) -> bool:
        return any(self.is_subject(share) for step in allocation.steps for share in step.shares)

    def knows(self, member: str) -> bool:
        return self.sees_all or member == self.member

    def alias(self, member: str) -> str:
        if self.knows(member):
            return member
        number = len(self._aliases)
        return self._aliases.setdefault(member, f"member {chr(65 + number % 26)}{number // 26 or ''}")

    def name(self, share: Share, in_auction: bool) -> str:
        """In an auction, the record does not tell a response from a booked order."""
        if self.is_subject(share):
            return "this quote" if share.is_quote else "this one" if in_auction else "this order"
        who = self.alias(share.member)
        if not self.knows(share.member):
            return who if in_auction else f"{who}'s {'quote' if share.is_quote else 'order'}"
        return f"{who}'s quote" if share.is_quote else f"{who}'s {'' if in_auction else 'order '}{share.id}"
