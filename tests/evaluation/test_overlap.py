"""Tests and comparisons of daily forecasts of ten-day returns."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pandas.testing import assert_frame_equal
from scipy import stats

from evaluation.frames import correct
from evaluation.markets import NORMAL, correct_forecasts, equally_good
from tailcast.errors import InputError
from tailcast.evaluation import overlap
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.comparison.per_series import diebold_mariano, model_confidence_set
from tailcast.evaluation.groups import rows_in_horizon
from tailcast.evaluation.losses import quantile_loss


def ten_day(days=500, samples=1, level=0.01, seed=0):
    return correct_forecasts(NORMAL, days, level, samples, np.random.default_rng(seed), 10)


def rejected(results):
    defined = results.dropna(subset="p_value")
    return (defined["p_value"] <= 0.05).groupby(defined["test"]).mean()


@pytest.mark.parametrize(("days", "green", "yellow"), [(250, 8, 24), (500, 13, 32), (1000, 21, 44)])
def test_the_zones_are_those_of_the_open_source_risk_engine(days, green, yellow):
    at_most = overlap.count_distribution(days, 0.01, 10).cumsum()
    assert np.searchsorted(at_most, [0.95, 0.9999]).tolist() == [green + 1, yellow + 1]


def test_size_and_power():
    forecasts = ten_day(samples=150)
    results = backtest(forecasts, simulations=999)
    assert rejected(results).max() < 0.1
    assert rejected(results).mean() > 0.02
    blind = backtest(forecasts.drop(columns=["horizon", "es"]), simulations=0)
    assert rejected(blind)["uc"] > 0.25
    small = forecasts[: 40 * 500].assign(var=lambda f: 0.6 * f["var"], es=lambda f: 0.6 * f["es"])
    power = rejected(backtest(small, simulations=999))
    assert power["nolde_ziegel"] > 0.5
    assert (power[["uc", "cc", "dq", "traffic_light", "acerbi_szekely"]] > 0.8).all()


def test_what_has_no_valid_form_says_so():
    table = backtest(ten_day(2000)).set_index("test")
    undefined = table[table["p_value"].isna()]
    assert set(undefined.index) == {t for t in table.index if t.startswith(("duration", "weibull"))}
    assert undefined["note"].str.startswith("undefined: the forecasts overlap").all()
    assert table.index.tolist() == backtest(correct(), simulations=0)["test"].tolist()


def test_independence_and_dq_look_a_whole_horizon_back():
    forecasts = ten_day(2000)
    forecasts["var"] *= np.random.default_rng(1).uniform(0.6, 0.9, 2000)
    found = backtest(forecasts).set_index("test")["statistic"]
    hit = (forecasts["return"] < -forecasts["var"]).to_numpy()
    table = pd.crosstab(hit[:-10], hit[10:])
    ratio = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert found["ind"] == pytest.approx(ratio.statistic)
    known = sm.add_constant(np.column_stack([forecasts["var"][10:], hit[:-10]]))
    fitted = sm.OLS(hit[10:] - 0.01, known).fit().fittedvalues
    assert found["dq"] == pytest.approx(fitted @ fitted / (0.01 * 0.99))


@pytest.mark.parametrize("days", [1, 9, 11, 25])
@pytest.mark.filterwarnings("error")
def test_very_short_samples(days):
    forecasts = ten_day(days)
    forecasts.loc[:2, "return"] = -forecasts["es"][:3] * np.array([1, 1.1, 1.3])[:days]
    table = backtest(forecasts)
    assert table["statistic"].isna().equals(table["note"].str.startswith("undefined: "))


def test_a_horizon_of_one_or_none_changes_nothing():
    plain = backtest(correct(), simulations=99)
    for horizon in (1, np.nan):
        found = backtest(correct().assign(horizon=horizon), simulations=99)
        assert_frame_equal(found.drop(columns="horizon"), plain)
    with pytest.raises(InputError, match=r"row 0 .* horizon is '2.5'"):
        backtest(correct().assign(horizon=2.5))


@pytest.mark.parametrize(
    ("frequency", "step", "rows"),
    [("B", 1, 10), ("D", 1, 10), ("B", 5, 2), ("B", 10, 1), ("D", 10, 1)],
)
def test_rows_that_are_days_apart_overlap_less(frequency, step, rows):
    dates = pd.date_range("2020-01-01", periods=400, freq=frequency)[::step]
    assert rows_in_horizon(dates.to_numpy(), 10) == rows


def test_diebold_mariano_matches_statsmodels():
    forecasts = equally_good(ten_day(level=0.05), 2, np.random.default_rng(0))
    first, second = quantile_loss(forecasts).to_numpy().reshape(2, -1)
    fit = sm.OLS(first - second, np.ones(500)).fit(cov_type="HAC", cov_kwds={"maxlags": 29})
    t = fit.tvalues[0] * np.sqrt(1 - 30 / 500)
    row = diebold_mariano(forecasts).iloc[0]
    assert (row["statistic"], row["p_value"]) == pytest.approx((t, 2 * stats.t.sf(abs(t), 23.5)))


def test_equally_good_models_stay_in_the_set():
    forecasts = equally_good(ten_day(samples=120, level=0.05), 3, np.random.default_rng(0))

    def share_with_a_leaver(frame):
        table = model_confidence_set(frame, size=0.05, resamples=1000)
        return 1 - table.groupby("series")["in_set"].all().mean()

    assert share_with_a_leaver(forecasts) < min(
        0.08, share_with_a_leaver(forecasts.assign(horizon=1))
    )


def test_too_few_days_or_too_short_a_block_give_no_comparison():
    forecasts = equally_good(ten_day(39), 2, np.random.default_rng(0))
    table = model_confidence_set(forecasts)
    assert table["p_value"].isna().all()
    assert table["in_set"].all()
    assert diebold_mariano(forecasts)["p_value"].isna().all()
    with pytest.raises(InputError, match="longer than 10 days"):
        model_confidence_set(equally_good(ten_day(), 2, np.random.default_rng(0)), block=10)
