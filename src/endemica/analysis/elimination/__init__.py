"""The chance that infection ends, and that it comes back."""
