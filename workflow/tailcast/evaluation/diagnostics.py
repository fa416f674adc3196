"""Descriptive statistics and the time-series tests that the papers report."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats import diagnostic
from statsmodels.tsa import stattools

Test = tuple[float, float]  # statistic, p-value
_UNDEFINED = (np.nan, np.nan)


def describe(values: pd.Series) -> dict[str, float]:
    """Sample moments and normality tests. Only `sd` has a small-sample correction.

    `kurtosis` is the excess over 3.
    """
    x = values.dropna().to_numpy()
    skewness, kurtosis, jarque_bera = stats.skew(x), stats.kurtosis(x), stats.jarque_bera(x)
    return {
        "days": len(x), "mean": x.mean(), "median": np.median(x), "sd": x.std(ddof=1),
        "min": x.min(), "max": x.max(), "skewness": skewness, "kurtosis": kurtosis,
        "skewness_p": 2 * stats.norm.sf(abs(skewness) * np.sqrt(len(x) / 6)),
        "kurtosis_p": 2 * stats.norm.sf(abs(kurtosis) * np.sqrt(len(x) / 24)),
        "jarque_bera": jarque_bera.statistic, "jarque_bera_p": jarque_bera.pvalue,
    }  # fmt: skip


def named(name: str, test: Test) -> dict[str, float]:
    return {name: test[0], f"{name}_p": test[1]}


def dickey_fuller(values: pd.Series, terms: str = "ct", lags: int | None = None) -> Test:
    """`terms` is n, c or ct. By default with a trend and floor((n - 1)^(1/3)) lags, as in R."""
    x = _standardised(values)
    lags = int(np.cbrt(len(x) - 1)) if lags is None else lags
    if len(x) < 4 * lags + 10:
        return _UNDEFINED
    statistic, p_value, *_ = stattools.adfuller(x, lags, terms, autolag=None, result_object=False)
    return statistic, p_value


def ljung_box(values: pd.Series, lags: int) -> Test:
    if len(x := _standardised(values)) <= 2 * lags:
        return _UNDEFINED
    statistic, p_value = diagnostic.acorr_ljungbox(x, [lags]).iloc[0]
    return statistic, p_value


def robust_portmanteau(values: pd.Series, lags: int) -> Test:
    """Test for autocorrelation in a heteroskedastic series, such as a score or a third moment.

    Ljung-Box derives the variance of x[t] x[t-k] from a constant variance of x, so it rejects far
    too often here. This form estimates it lag by lag (Diebold 1986; Lobato, Nankervis and Savin
    2001): for centred x, the sum over k of (sum x[t] x[t-k])^2 / sum (x[t] x[t-k])^2 is chi-square.
    """
    x = _standardised(values)
    if len(x) <= 2 * lags or np.ptp(x) == 0:
        return _UNDEFINED
    correlations, errors = robust_autocorrelations(values, lags)
    statistic = np.sum((correlations / errors) ** 2)
    return statistic, stats.chi2.sf(statistic, lags)


def robust_autocorrelations(values: pd.Series, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """At lags 1 to `lags`, with standard errors that allow for heteroskedasticity."""
    x = _standardised(values)
    x = x - x.mean()
    products = [x[lag:] * x[:-lag] for lag in range(1, lags + 1)]
    sums = np.array([product.sum() for product in products])
    errors = np.array([np.linalg.norm(product) for product in products])
    return sums / np.sum(x**2), errors / np.sum(x**2)


def arch_lm(residuals: pd.Series, lags: int) -> Test:
    if len(x := _standardised(residuals)) <= 3 * lags:
        return _UNDEFINED
    return diagnostic.het_arch(x, lags, result_object=False)[:2]


def breusch_godfrey(values: pd.Series, lags: int) -> Test:
    """On the residuals from a constant mean."""
    x = _standardised(values)
    fit = OLS(x, np.ones(len(x))).fit()
    return diagnostic.acorr_breusch_godfrey(fit, lags, result_object=False)[:2]


def autocorrelations(values: pd.Series, lags: int, partial: bool = False) -> pd.Series:
    x = _standardised(values)
    lags = min(lags, len(x) // 2 - 1)
    correlations = stattools.pacf(x, lags, "ywm") if partial else stattools.acf(x, nlags=lags)
    return pd.Series(correlations).iloc[1:]


def pearson(first: pd.Series, second: pd.Series) -> float:
    """The p-value of no correlation, on the days that have both."""
    both = first.notna() & second.notna()
    return stats.pearsonr(first[both], second[both]).pvalue if both.sum() > 2 else np.nan


def newey_west(y: pd.Series, x: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """Least-squares estimates with HAC errors and p-values, and the adjusted R-squared."""
    scale = x.abs().mean().replace(0, 1)
    lags = int(4 * (y.count() / 100) ** (2 / 9))
    fit = OLS(y, x / scale, missing="drop").fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    table = {"": fit.params / scale, "_se": fit.bse / scale, "_p": fit.pvalues}
    return pd.DataFrame(table), fit.rsquared_adj


def _standardised(values: pd.Series) -> np.ndarray:
    """Scale to a mean size of 1. Tiny values, such as returns^4, look rank-deficient."""
    x = values.dropna().to_numpy()
    return x / (np.abs(x).mean() or 1) if len(x) else x
