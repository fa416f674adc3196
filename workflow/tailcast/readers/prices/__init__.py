"""Read the prices, returns and realized measures of one series from a table of cells."""
