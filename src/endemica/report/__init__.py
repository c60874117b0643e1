"""A report as data, the look of its charts, and its writing as files."""
