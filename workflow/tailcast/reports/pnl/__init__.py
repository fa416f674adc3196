"""The report on a desk's own P&L and VaR."""
