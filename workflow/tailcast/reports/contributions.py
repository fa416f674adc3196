"""The plot of each asset's part in a portfolio's risk."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tailcast.reports.plots import BLUE, GREY, INK, ORANGE, Plot, legend, panels

MOST_ASSETS = 20


def contributions_plot(table: pd.DataFrame, level: float, simulated: bool = False) -> Plot:
    """`table` is what `tailcast.contributions` returns at this `level`."""
    note = (
        f"By DCC-FHS, whose {100 * level:g}% VaR for the next day is {table['var'].sum():.2%} and "
        f"whose ES is {table['es'].sum():.2%}. The assets' parts add up to these. A negative part "
        "is a hedge."
    )
    return Plot("contributions", "Where the risk comes from", note, _bars(table), simulated)


def _bars(table: pd.DataFrame) -> Figure:
    rows = _largest(table.set_index("series").select_dtypes("number"))
    figure, (held, risk) = panels(
        1, 2, height=1.2 + 0.24 * len(rows), sharey=True, width_ratios=(1, 2.4)
    )
    places = np.arange(len(rows))
    held.barh(places, 100 * rows["weight"], 0.72, color=GREY)
    held.set(title="Weight", xlabel="Share of the portfolio's value (%)")
    held.set_yticks(places, rows.index)
    held.set_ylim(len(rows) - 0.4, -0.6)

    in_money = "var_money" in rows
    var, es = (rows[f"{x}_money"] if in_money else 100 * rows[x] for x in ("var", "es"))
    risk.barh(places - 0.18, var, 0.36, color=BLUE, label="VaR")
    risk.barh(places + 0.18, es, 0.36, color=ORANGE, label="Expected shortfall")
    risk.set(title="Contribution", xlabel="Loss (money)" if in_money else "Loss (%)")
    if in_money:
        risk.xaxis.set_major_formatter("{x:,.10g}")
    for axes in (held, risk):
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.grid(visible=False, axis="y")
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    legend(figure, risk)
    return figure


def _largest(rows: pd.DataFrame) -> pd.DataFrame:
    """The assets by their part in the ES, with the smallest of many as one."""
    rows = rows[rows["weight"] != 0] if rows["weight"].any() else rows
    by_size = rows.sort_values("es", key=np.abs, ascending=False)
    kept = len(rows) if len(rows) <= MOST_ASSETS else MOST_ASSETS - 1
    shown = by_size.iloc[:kept].sort_values("es", ascending=False)
    if kept < len(rows):
        shown.loc[f"{len(rows) - kept:,} others"] = by_size.iloc[kept:].sum()
    return shown
