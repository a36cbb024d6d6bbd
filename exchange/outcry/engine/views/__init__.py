"""Reading the market as it stands. Nothing here changes it, or goes in the journal."""
