"""Text files and workbooks to grids of cells, and frames back to files."""
