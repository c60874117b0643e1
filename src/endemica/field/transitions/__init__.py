"""Incidence and recovery from repeated visits."""
