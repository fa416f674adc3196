"""Descriptive statistics, and the three models on the whole sample with sandwich errors."""

import numpy as np
import pandas as pd

from tailcast.distributions.expansions import GramCharlier
from tailcast.evaluation import diagnostics
from tailcast.models import realized_garch, realized_moments
from tailcast.models.registry import MODELS
from tailcast.models.single_fits import fit_once
from tailcast.papers.diagnostics import Diagnostics

UNITS = {"return": 100, "rv": 1e4, "rs": 1, "rk": 1}


def diagnose(series: Diagnostics) -> None:
    daily = series.daily
    for column, unit in UNITS.items():
        if column in daily:
            series.note("describe", column, diagnostics.describe(unit * daily[column]))
            series.curve("series", column, unit * daily[column])

    models = [name for name in ("rg", "rg-sk", "rg-rsrk") if name in series.models]
    also = [name for name in series.models if name == "rg-sk-printed"]
    block = series.whole_sample(series.inputs.realized)
    for model in models + also:
        fit = fit_once(MODELS[model], block)
        fits = fit.maximum.fits
        found = {name: x[0] for name, x in realized_garch.in_data_units(block, fits).items()}
        errors = {f"{name}_se": error for name, error in fit.errors.items()}
        series.note("fit", model, found | errors)
        if model != "rg" and model in models[-1:]:  # Figure 1 shows the richest model
            paths = {name: path[0, :-1] for name, path in fits.paths().items()}
            s = np.clip(fits["mean_s"] + paths["ds"], *realized_moments.S_BOUNDS)
            k = np.exp(np.clip(fits["mean_log_k"] + paths["dk"], *realized_moments.LOG_K_BOUNDS))
            _, _, skewness, kurtosis = GramCharlier(s, k).moments()
            for name, path in {"s": s, "skewness": skewness, "k": k, "kurtosis": kurtosis}.items():
                series.curve(f"moments {model}", name, pd.Series(path, daily.index))
