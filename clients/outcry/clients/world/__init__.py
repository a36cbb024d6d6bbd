"""The hidden truth about each stock, and the few who may read it. No user's bot is handed any of this."""
