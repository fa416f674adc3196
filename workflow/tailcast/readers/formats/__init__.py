"""Read a file of any format into a table of cells, and parse cells as dates and numbers."""
