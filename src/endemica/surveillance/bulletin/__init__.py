"""`endemica bulletin`: the weekly table of notifications."""
