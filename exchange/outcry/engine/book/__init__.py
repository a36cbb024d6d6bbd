"""Order books and allocation. Nothing here knows of classes, members' settings, time or messages."""
