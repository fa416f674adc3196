"""Descriptive statistics, slot correlations, the season, and tests on the scores."""

import numpy as np
import pandas as pd
from scipy.stats import norminvgauss

from tailcast.data import calendar_effects
from tailcast.papers.diagnostics import Diagnostics
from tailcast.rolling.design import SLOT_MINUTES

LAGS = 20


def diagnose(diagnostics: Diagnostics) -> None:
    _describe(diagnostics)
    _correlate_slots(diagnostics)
    if (season := diagnostics.inputs.season) is not None:
        diagnostics.curve("season", "return", season["return"])
    for sample in ("in", "out"):
        for model in ("nig-dcs", "nig-dcs-30min"):
            _test_scores(diagnostics, model, sample)


def _describe(diagnostics: Diagnostics) -> None:
    """The paper's Table 1 calls its prices closes, but they are the daily highs: show both."""
    market = diagnostics.inputs.market.daily
    if "high" in market and market["high"].equals(market["close"]):
        return  # a run on the highs, which the series of closes describes already
    days = diagnostics.daily.index
    for column in market.columns.intersection(["close", "high"]):
        prices = market[column]
        returns = (market["return"] if column == "close" else np.log(prices).diff()).loc[days]
        if diagnostics.inputs.calendar is not None:
            effects = calendar_effects.estimate_effects(
                returns, calendar_effects.day_kinds(market.index)
            )
            factors = calendar_effects.by_day(effects, market.index).loc[days]
            returns = (returns - factors["shift"]) / factors["stretch"]
        for name, values in {"price": prices.loc[days], "return": returns}.items():
            if values.count() > 2:
                unit_root = diagnostics.named("adf", diagnostics.dickey_fuller(values))
                diagnostics.note(column, name, diagnostics.describe(values) | unit_root)


def _correlate_slots(diagnostics: Diagnostics) -> None:
    table = diagnostics.inputs.table.loc[diagnostics.daily.index]
    for minutes in SLOT_MINUTES:
        slots = [table[name] for name in diagnostics.inputs.realized.slots(minutes)]
        p_values = {
            f"{i}-{i + 1}": diagnostics.pearson(*slots[i - 1 : i + 1]) for i in range(1, len(slots))
        }
        diagnostics.note("pearson", f"nig-dcs-{minutes}min", p_values)


def _test_scores(diagnostics: Diagnostics, model: str, sample: str) -> None:
    scores: pd.DataFrame = diagnostics.parameters(model, sample).filter(like="score_")
    for column, values in scores.items():
        state = str(column).removeprefix("score_").replace("lam", "lambda")
        _, p_value = diagnostics.robust_portmanteau(values, LAGS)
        diagnostics.note(f"scores {sample}", model, {state: p_value})
        if sample == "in" and (model == "nig-dcs" or state in ("mu1", "v1")):
            diagnostics.curve("correlogram", state, diagnostics.autocorrelations(values, LAGS))
    if sample == "out" and len(fits := diagnostics.parameters(model, sample)):
        _note_densities(diagnostics, model, fits)


def _note_densities(diagnostics: Diagnostics, model: str, fits: pd.DataFrame) -> None:
    """The predictive density on the calmest, a middling and the wildest day."""
    ordered = fits.sort_values("scale")
    grid = np.linspace(-4, 4, 401) * fits["scale"].median()
    for date, day in ordered.iloc[[0, len(fits) // 2, -1]].drop_duplicates().iterrows():
        zeta, rho, sd = day["zeta"], day["rho"], day["scale"]
        a, delta = zeta / np.sqrt(1 - rho**2), sd * np.sqrt(zeta * (1 - rho**2))
        density = norminvgauss.pdf(
            grid, a, a * rho, day["location"] - sd * rho * np.sqrt(zeta), delta
        )
        diagnostics.curve(f"density {model}", f"{date:%Y-%m-%d}", pd.Series(density, grid))
