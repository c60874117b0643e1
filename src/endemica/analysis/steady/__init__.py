"""Steady states and R0, with or without seasons."""
