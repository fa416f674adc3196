"""Read users' files of prices, panels, P&L and holdings into tables."""
