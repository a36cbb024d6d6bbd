"""Members' everyday commands. Each checks everything before it changes anything."""
