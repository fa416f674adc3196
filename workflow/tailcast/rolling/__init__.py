"""The machinery that runs any model through a market, day by day."""
