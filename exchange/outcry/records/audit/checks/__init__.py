"""Each module judges one kind of rule against the rebuilt market."""
