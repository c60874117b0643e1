"""`[budget]`: the best programme for each area, within an amount."""
