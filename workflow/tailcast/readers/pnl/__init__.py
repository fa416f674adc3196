"""Read a desk's own P&L and VaR. docs/how-to/pnl.md is the manual."""
