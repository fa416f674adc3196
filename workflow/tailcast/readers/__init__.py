"""From files as people have them to tables: prices, panels, P&L and holdings."""
