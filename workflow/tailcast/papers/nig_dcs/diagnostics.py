"""Descriptive statistics, slot correlations, the season, and tests on the scores."""

import numpy as np
import pandas as pd
from scipy.stats import norminvgauss

from tailcast.data import calendar_effects
from tailcast.evaluation import diagnostics
from tailcast.papers.diagnostics import Diagnostics
from tailcast.rolling.inputs import SLOT_MINUTES

LAGS = 20


def diagnose(series: Diagnostics) -> None:
    _describe(series)
    _correlate_slots(series)
    if (season := series.inputs.season) is not None:
        series.curve("season", "return", season["return"])
    for sample in ("in", "out"):
        for model in ("nig-dcs", "nig-dcs-30min"):
            _test_scores(series, model, sample)


def _describe(series: Diagnostics) -> None:
    """The paper's Table 1 calls its prices closes, but they are the daily highs: show both."""
    market = series.inputs.market.daily
    if "high" in market and market["high"].equals(market["close"]):
        return  # a run on the highs, which the series of closes describes already
    days = series.daily.index
    for column in market.columns.intersection(["close", "high"]):
        prices = market[column]
        returns = (market["return"] if column == "close" else np.log(prices).diff()).loc[days]
        if series.inputs.calendar is not None:
            effects = calendar_effects.estimate_effects(
                returns, calendar_effects.day_kinds(market.index)
            )
            factors = calendar_effects.by_day(effects, market.index).loc[days]
            returns = (returns - factors["shift"]) / factors["stretch"]
        for name, values in {"price": prices.loc[days], "return": returns}.items():
            if values.count() > 2:
                unit_root = diagnostics.named("adf", diagnostics.dickey_fuller(values))
                series.note(column, name, diagnostics.describe(values) | unit_root)


def _correlate_slots(series: Diagnostics) -> None:
    table = series.inputs.table.loc[series.daily.index]
    for minutes in SLOT_MINUTES:
        slots = [table[name] for name in series.inputs.realized.slots(minutes)]
        p_values = {
            f"{i}-{i + 1}": diagnostics.pearson(*slots[i - 1 : i + 1]) for i in range(1, len(slots))
        }
        series.note("pearson", f"nig-dcs-{minutes}min", p_values)


def _test_scores(series: Diagnostics, model: str, sample: str) -> None:
    scores: pd.DataFrame = series.parameters(model, sample).filter(like="score_")
    for column, values in scores.items():
        state = str(column).removeprefix("score_").replace("lam", "lambda")
        _, p_value = diagnostics.robust_portmanteau(values, LAGS)
        series.note(f"scores {sample}", model, {state: p_value})
        if sample == "in" and (model == "nig-dcs" or state in ("mu1", "v1")):
            series.curve("correlogram", state, diagnostics.autocorrelations(values, LAGS))
    if sample == "out" and len(fits := series.parameters(model, sample)):
        _note_densities(series, model, fits)


def _note_densities(series: Diagnostics, model: str, fits: pd.DataFrame) -> None:
    """The predictive density on the calmest, a middling and the wildest day."""
    ordered = fits.sort_values("scale")
    grid = np.linspace(-4, 4, 401) * fits["scale"].median()
    for date, day in ordered.iloc[[0, len(fits) // 2, -1]].drop_duplicates().iterrows():
        zeta, rho, sd = day["zeta"], day["rho"], day["scale"]
        a, delta = zeta / np.sqrt(1 - rho**2), sd * np.sqrt(zeta * (1 - rho**2))
        density = norminvgauss.pdf(
            grid, a, a * rho, day["location"] - sd * rho * np.sqrt(zeta), delta
        )
        series.curve(f"density {model}", f"{date:%Y-%m-%d}", pd.Series(density, grid))
