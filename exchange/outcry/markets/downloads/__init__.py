"""What chain files and price files share: archives, rows, and the ways to spell dates, numbers and names."""
