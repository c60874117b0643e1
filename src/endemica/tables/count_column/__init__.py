"""Which column of a table is counted, or whether its rows are."""
