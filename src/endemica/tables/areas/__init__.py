"""Which area each row belongs to: its name, its level, and the totals among the areas."""
