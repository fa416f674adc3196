"""The paper's section 5.4, on the first window: moments, unit roots, ARCH effects, GARCH fits."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcast.estimation.rolling import fit
from tailcast.evaluation import diagnostics
from tailcast.models import garch
from tailcast.models.inference import garch_errors
from tailcast.papers.diagnostics import Diagnostics
from tailcast.rolling.history import Block

PORTMANTEAU_LAGS, RESIDUAL_LM_LAGS = 20, 12


def diagnose(series: Diagnostics) -> None:
    block = series.first_window(series.inputs.daily)
    returns = pd.Series(block["return"][0], series.daily.index[: block.length])
    series.note("describe", "", diagnostics.describe(returns))
    for lags in range(4):
        series.note(
            "adf",
            "",
            diagnostics.named(f"adf{lags}", diagnostics.dickey_fuller(returns, "n", lags)),
        )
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
            _fit(series, block, distribution)


def _arch_tests(residuals: pd.Series, lm_lags: int) -> dict[str, float]:
    portmanteau = diagnostics.named("q", diagnostics.ljung_box(residuals**2, PORTMANTEAU_LAGS))
    return portmanteau | diagnostics.named("lm", diagnostics.arch_lm(residuals, lm_lags))


def _fit(series: Diagnostics, block: Block, distribution: str) -> None:
    data = garch.windows(block)
    fits = fit(garch.Garch(garch.DISTRIBUTIONS[distribution]), data)
    found = {
        name: x[0]
        for name, x in garch.predictive(
            block, fits, garch.DISTRIBUTIONS[distribution]
        ).parameters.items()
    }
    found |= {
        f"{name}_p": 2 * ndtr(-abs(found[name]) / error)
        for name, error in garch_errors(block, fits).items()
    }
    found["aic"] = (2 * fits.theta.shape[1] - 2 * found["loglik"]) / block.length
    paths = fits.paths()
    # Each day's part of the AIC, up to a constant that the distributions share, gives a difference an error.
    daily_aic = 2 * fits.theta.shape[1] / block.length - 2 * np.diff(paths["loglik"][0])
    series.curve("daily aic", f"garch-{distribution}", pd.Series(daily_aic))
    residuals = (data.columns["r"][0] - fits["mu"]) / np.sqrt(paths["h"][0, :-1])
    series.note(
        "fit", f"garch-{distribution}", found | _arch_tests(pd.Series(residuals), RESIDUAL_LM_LAGS)
    )
