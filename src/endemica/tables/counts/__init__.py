"""A table of counts, in any layout, to a regular series for each area."""
