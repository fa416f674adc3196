"""A desk's P&L through the command line."""

import numpy as np
import pandas as pd

from running import jobs_in, read, snakemake


def test_pnl_is_validated_with_no_prices_and_no_fit(tmp_path):
    days = pd.bdate_range("2020-01-01", periods=300, name="date")
    pnl = pd.Series(np.random.default_rng(0).uniform(-1e4, 1e4, len(days)), days)
    pnl.iloc[[100, 150, 200, 220, 240, 260]] = -5e4
    pd.DataFrame({"P&L": pnl, "VaR 99%": 3e4}).to_csv(tmp_path / "desk.csv")

    printed = snakemake(tmp_path, "-p", "--config", "pnl=desk.csv")
    assert {rule for rule, _ in jobs_in(printed)} == {"read_pnl", "validate_pnl", "all"}
    assert "6 exceptions" in printed and "Report: results/desk/report.html" in printed
    exceptions = read(tmp_path / "results/desk/pnl/exceptions.csv")
    assert list(exceptions["date"]) == list(pnl.index[pnl < -3e4])
    assert "3.50" in (tmp_path / "results/desk/report.html").read_text()
