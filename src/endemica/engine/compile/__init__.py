"""Expressions to tapes, and tapes to machine code that works on frames."""
