"""How a gateway and a unit's leader talk: a reliable channel, and the messages that it carries."""
