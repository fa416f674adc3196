"""From a table of cells to the prices, returns and realized measures of one series."""
