"""What a unit knows: its members, its classes, and their orders and quotes. Each part saves itself."""
