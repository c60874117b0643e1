"""`[compare]`: which programme is best for the money."""
