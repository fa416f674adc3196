"""The paper's section 5.4, on the first window: moments, unit roots, ARCH effects, GARCH fits."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcast.evaluation import diagnostics
from tailcast.models import garch
from tailcast.models.registry import MODELS
from tailcast.models.single_fits import fit_once
from tailcast.papers.diagnostics import Diagnostics
from tailcast.rolling.history import Block

PORTMANTEAU_LAGS, RESIDUAL_LM_LAGS = 20, 12
WITH_P_VALUES = ("mu", "omega", "alpha", "beta")


def diagnose(series: Diagnostics) -> None:
    block = series.first_window(series.inputs.daily)
    returns = pd.Series(block["return"][0], series.daily.index[: block.length])
    series.note("describe", "", diagnostics.describe(returns))
    for lags in range(4):
        unit_root = diagnostics.dickey_fuller(returns, "n", lags)
        series.note("adf", "", diagnostics.named(f"adf{lags}", unit_root))
    for name, partial in (("Autocorrelation", False), ("Partial autocorrelation", True)):
        series.curve("correlogram", name, diagnostics.autocorrelations(returns, 30, partial))

    lagged = np.column_stack([returns.shift(1), returns.shift(2)])[2:]
    coefficients = np.linalg.lstsq(lagged, returns.iloc[2:])[0]
    residuals = returns.iloc[2:] - lagged @ coefficients
    series.note("ar", "", {"c1": coefficients[0], "c2": coefficients[1]})
    series.note("arch", "", _arch_tests(residuals, PORTMANTEAU_LAGS))
    series.curve("series", "return", returns)
    series.curve("series", "residual", residuals)
    for distribution in garch.DISTRIBUTIONS:
        if f"garch-{distribution}" in series.models:
            _fit(series, block, f"garch-{distribution}")


def _arch_tests(residuals: pd.Series, lm_lags: int) -> dict[str, float]:
    portmanteau = diagnostics.named("q", diagnostics.ljung_box(residuals**2, PORTMANTEAU_LAGS))
    return portmanteau | diagnostics.named("lm", diagnostics.arch_lm(residuals, lm_lags))


def _fit(series: Diagnostics, block: Block, model: str) -> None:
    fit = fit_once(MODELS[model], block)
    penalty = 2 * len(fit.estimates)
    found = {**fit.estimates, "loglik": fit.loglik}
    for name in WITH_P_VALUES:
        found[f"{name}_p"] = 2 * ndtr(-abs(fit.estimates[name]) / fit.errors[name])
    found["aic"] = (penalty - 2 * fit.loglik) / block.length
    # Each day's part of the AIC, up to a constant that all the distributions share. From these,
    # the difference between two AICs gets a standard error.
    daily_aic = penalty / block.length - 2 * fit.maximum.daily_loglik()
    series.curve("daily aic", model, pd.Series(daily_aic))
    residuals = pd.Series((block["return"][0] - fit.mean) / fit.sd)
    series.note("fit", model, found | _arch_tests(residuals, RESIDUAL_LM_LAGS))
