"""Members who are logged in, whatever their transport: who gets in, what they may send, what they get."""
