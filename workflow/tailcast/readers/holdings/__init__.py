"""Read a portfolio's weights."""
