"""Backtests, losses, model comparison and diagnostics."""
