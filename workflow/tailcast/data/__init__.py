"""From files to daily returns, intraday slots and realized measures."""
