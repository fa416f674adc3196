"""The HAR family with extreme-value tails: Liu et al. (2018), eqs. 6-16.

RV[t+1] is regressed on an intercept and the terms in `regressors`. Returns divided by the root of
the fitted RV then get a generalised Pareto tail on each side.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.distributions.base import Distribution
from tailcast.models.extreme_value import fit_tails, in_order, stored_tails, tail_estimates
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, flag, worst

WEEK, MONTH = 5, 22


def horizons(measure: np.ndarray) -> tuple[np.ndarray, ...]:
    """The measure's mean over the day, the week and the month that end on each day.

    A missing day stands at the mean of the last five days that are known, or else at the first.
    """
    series = pd.Series(measure)
    stand_in = pd.Series(_trailing_mean(series.dropna().to_numpy(), WEEK), series.dropna().index)
    daily = series.fillna(stand_in.reindex(series.index).ffill()).bfill().to_numpy()
    return daily, _trailing_mean(daily, WEEK), _trailing_mean(daily, MONTH)


def _trailing_mean(values: np.ndarray, days: int) -> np.ndarray:
    totals = sliding_window_view(np.pad(values, (days - 1, 0)), days).sum(axis=1)
    return totals / np.minimum(np.arange(1, len(values) + 1), days)


def regressors(kind: str, measures: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The terms known at the end of each day, under the names of their coefficients."""
    day, week, month = horizons(measures["bpv" if kind == "char" else "rv"])
    terms = {"beta0": np.ones(len(day)), "beta1": day, "beta2": week, "beta3": month}
    if kind == "har-j":
        terms["beta_j"] = horizons(measures["jump"])[0]
    elif kind == "shar":
        del terms["beta1"]
        terms["beta1_up"] = horizons(measures["rv_up"])[0]
        terms["beta1_down"] = horizons(measures["rv_down"])[0]
    elif kind in ("harq", "harqf"):
        for i, rq in enumerate(horizons(measures["rq"])[: 1 if kind == "harq" else 3], 1):
            terms[f"beta{i}_q"] = np.sqrt(rq) * terms[f"beta{i}"]
    return terms


def least_squares(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Coefficients by window, for x of window by term by day. A missing y adds no equation."""
    present = ~np.isnan(y)
    x = x * present[:, None, :]
    cross = x @ x.transpose(0, 2, 1)
    size = np.sqrt(np.einsum("wkk->wk", cross))[..., None]
    size[size == 0] = 1
    inverse = np.linalg.pinv(cross / size / size.transpose(0, 2, 1), hermitian=True)
    return (inverse @ (x @ np.where(present, y, 0)[..., None] / size) / size)[..., 0]


def fitted_variance(block: Block, kind: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """RV as fitted on each window's days after its first month, then as forecast; and estimates."""
    terms = regressors(kind, block.history.columns)
    x = np.stack([block.windows(term)[:, MONTH - 1 :] for term in terms.values()], axis=1)
    rv = block["rv"]
    beta = least_squares(x[:, :, :-1], rv[:, MONTH:])
    fitted = (beta[:, None, :] @ x)[:, 0]

    low = np.nanmin(rv, axis=1, keepdims=True)
    high = np.nanmax(rv, axis=1, keepdims=True)
    mean = np.nanmean(rv, axis=1, keepdims=True)
    outside = (fitted < low) | (fitted > high)
    counts = {"replaced_fitted": outside[:, :-1].sum(axis=1), "replaced_forecast": outside[:, -1]}
    return np.where(outside, mean, fitted), dict(zip(terms, beta.T, strict=True)) | counts


def har(block: Block, kind: str) -> Predictive:
    variance, estimates = fitted_variance(block, kind)
    sd = np.sqrt(variance)
    distribution, status = fit_tails(_ordered_residuals(block, sd), block.wanted)
    status = worst([status, flag(estimates["replaced_forecast"], "repaired")])
    return Predictive(
        np.zeros(len(block)),
        sd[:, -1],
        distribution,
        status,
        estimates | tail_estimates(distribution),
    )


def rebuild(block: Block, predictive: Predictive, kind: str) -> Distribution:
    """The least squares are cheap and exact, so only the tails' estimates are kept."""
    sd = np.sqrt(fitted_variance(block, kind)[0])
    return stored_tails(_ordered_residuals(block, sd), predictive.parameters)


def _ordered_residuals(block: Block, sd: np.ndarray) -> np.ndarray:
    return in_order(block["return"][:, MONTH:] / sd[:, :-1])
