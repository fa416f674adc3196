"""Read a desk's own P&L and VaR. docs/pnl.md is the manual."""
