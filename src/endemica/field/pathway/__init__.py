"""Delays to diagnosis, from the doctors that patients saw."""
