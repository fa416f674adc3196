"""Descriptive statistics, the six regressions on the whole sample, and the fit of the tails."""

import numpy as np
import pandas as pd
from scipy.stats import genpareto

from tailcast.distributions.pareto import tail_count
from tailcast.evaluation import diagnostics
from tailcast.models import har
from tailcast.models.registry import MODELS
from tailcast.papers.diagnostics import Diagnostics
from tailcast.rolling.history import Block


def diagnose(series: Diagnostics) -> None:
    kinds = [name for name in series.models if MODELS[name].family == "har"]
    if not kinds:
        return
    for column in ("return", "rv"):
        values = series.daily[column]
        unit_root = diagnostics.named("adf", diagnostics.dickey_fuller(values, "c", lags=0))
        series.note("describe", column, diagnostics.describe(values) | unit_root)
    for column in ("close", "return", "rv"):
        series.curve("series", column, series.daily[column])

    block = series.whole_sample(series.inputs.realized)
    for kind in kinds:
        terms = har.regressors(kind, block.history.columns)
        x = pd.DataFrame(
            {name: block.windows(v)[0, har.MONTH - 1 : -1] for name, v in terms.items()}
        )
        rv = pd.Series(block["rv"][0, har.MONTH :])
        estimates, fit = diagnostics.newey_west(rv, x)
        # Scaled so that their mean orders the models as the adjusted R-squared does.
        squares = (rv - x @ estimates[""]).dropna() ** 2
        series.curve("squared errors", kind, squares / (len(squares) - len(terms)))
        if kind == "shar":
            _leverage(series, rv, x)
        values = {name + end: value for (name, end), value in estimates.stack().items()}
        rolling = series.parameters(kind, "out")
        fitted_days = (rolling["window"] - har.MONTH).sum()
        values["replaced_fitted"] = rolling["replaced_fitted"].sum() / fitted_days
        values["replaced_forecast"] = rolling["replaced_forecast"].sum()
        series.note("regression", kind, values | {"adj_r2": fit})
    _tails(series, block, "harq" if "harq" in kinds else kinds[0])


def _leverage(series: Diagnostics, rv: pd.Series, x: pd.DataFrame) -> None:
    """With all of RV in place of its rising part, the falling part's slope is the difference."""
    estimates, _ = diagnostics.newey_west(rv, x.assign(beta1_up=x["beta1_up"] + x["beta1_down"]))
    difference, error, _ = estimates.loc["beta1_down"]
    series.note("leverage", "shar", {"difference": difference, "error": error})


def _tails(series: Diagnostics, block: Block, kind: str) -> None:
    distribution = har.har(block, kind).distribution
    for side, each in (("lower", distribution), ("upper", distribution.mirrored())):
        fitted = vars(each)
        ordered = fitted["ordered"][0].astype(float)
        count = tail_count(len(ordered))
        excesses = (ordered[count] - ordered[:count])[::-1]
        shape, scale = fitted["shape"][0, 0], fitted["spread"][0, 0]
        grid = np.linspace(0, excesses[-1], 200)
        empirical = pd.Series(np.arange(1, count + 1) / count, excesses)
        series.curve(f"tail {side}", "Empirical", empirical)
        gpd = pd.Series(genpareto.cdf(grid, shape, scale=scale), grid)
        series.curve(f"tail {side}", f"GPD on {MODELS[kind].label} residuals", gpd)
        series.note("tails", side, {"shape": shape, "scale": scale})
