"""Incidence and recovery from prevalence by age."""
