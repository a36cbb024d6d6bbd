"""FIX 4.2 and 4.4: another transport for the same sessions. docs/fix.md has the mapping."""
