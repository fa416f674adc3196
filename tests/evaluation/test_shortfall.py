"""The expected shortfall tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evaluation.frames import correct
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.losses import fz0_loss

SHORTFALL = ["mcneil_frey", "acerbi_szekely"]


def results(forecasts):
    return backtest(forecasts, simulations=0).set_index("test").loc[SHORTFALL]


def ratios(forecasts):
    return (-forecasts["return"] / forecasts["es"])[forecasts["return"] < -forecasts["var"]]


def test_mcneil_frey_is_a_one_sided_t_test_in_a_large_sample():
    forecasts = correct(10_000, 0.1)
    expected = stats.ttest_1samp(ratios(forecasts), 1, alternative="greater")
    row = results(forecasts).loc["mcneil_frey"]
    assert row["statistic"] == pytest.approx(expected.statistic)
    assert row["p_value"] == pytest.approx(expected.pvalue, abs=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_acerbi_szekely_agrees_with_simulation_from_the_true_distribution(seed):
    def z2(total):
        return 1 - total / (250 * 0.025)

    forecasts = correct(250, 0.025, seed)
    losses = np.random.default_rng(0).normal(size=(10_000, 250))
    quantile = stats.norm.isf(0.025)
    null = z2((losses * (losses > quantile)).sum(axis=1) * 0.025 / stats.norm.pdf(quantile))
    row = results(forecasts).loc["acerbi_szekely"]
    assert row["statistic"] == pytest.approx(z2(ratios(forecasts).sum()))
    assert row["p_value"] == pytest.approx(np.mean(null <= row["statistic"]), abs=0.02)


def test_only_a_shortfall_that_is_too_small_is_rejected():
    forecasts = correct(5000)
    assert (results(forecasts.assign(es=forecasts["var"]))["p_value"] < 0.01).all()
    assert (results(forecasts.assign(es=1.5 * forecasts["es"]))["p_value"] > 0.9).all()


def test_a_model_without_shortfall_gets_no_shortfall_tests():
    mixed = pd.concat([correct(), correct(model="own").drop(columns="es")])
    table = backtest(mixed, simulations=0)
    assert set(table.loc[table["test"].isin(SHORTFALL), "model"]) == {"true"}


@pytest.mark.parametrize(
    ("value", "fault"),
    [
        (np.nan, "missing or infinite"),
        (np.inf, "missing or infinite"),
        (-0.02, "not positive"),
        (1e-05, "below var"),
    ],
)
def test_an_unusable_shortfall_is_dated(value, fault):
    forecasts = correct()
    forecasts.loc[2, "es"] = value
    table = results(forecasts)
    assert table["statistic"].isna().all()
    assert set(table["note"]) == {f"undefined: es is {fault} on 1 of 500 days, first on 2010-01-06"}


def test_nolde_ziegel_is_the_wald_statistic_of_its_two_moments():
    forecasts = correct(800, 0.025)
    r, v, m = forecasts["return"], -forecasts["var"], -forecasts["es"]
    moments = np.array([0.025 - (r < v), m - v + (r < v) * (v - r) / 0.025])
    mean = moments.mean(axis=1)
    expected = 800 * mean @ np.linalg.solve(moments @ moments.T / 800, mean)
    row = backtest(forecasts, simulations=0).set_index("test").loc["nolde_ziegel"]
    assert (row["statistic"], row["p_value"]) == pytest.approx(
        (expected, stats.chi2.sf(expected, 2))
    )


def test_nolde_ziegel_and_fz0_on_esbacks_forecasts(real_data):
    path = real_data / "reference" / "risk_forecasts.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is absent")
    given = pd.read_csv(path)
    forecasts = pd.DataFrame({"return": given["r"], "var": -given["q"], "es": -given["e"]})
    forecasts = forecasts.assign(date=given.index, model="esback", tail="lower", level=0.025)
    row = backtest(forecasts, simulations=0).set_index("test").loc["nolde_ziegel"]
    assert (row["statistic"], row["hits"]) == pytest.approx((14.0305, 155), abs=5e-5)
    assert fz0_loss(forecasts).mean() == pytest.approx(1.141533, abs=5e-7)


def test_nolde_ziegel_needs_its_monte_carlo_p_value_on_a_year():
    samples = pd.concat(correct(250, 0.025, seed, f"m{seed}") for seed in range(200))
    table = backtest(samples, simulations=199).query("test == 'nolde_ziegel'").dropna()
    assert (table["p_value"] <= 0.05).mean() > 0.12
    assert stats.kstest(table["mc_p_value"], "uniform").pvalue > 0.01
    small = samples[: 40 * 250].assign(var=lambda f: 0.7 * f["var"], es=lambda f: 0.7 * f["es"])
    table = backtest(small, simulations=199).query("test == 'nolde_ziegel'")
    assert (table["mc_p_value"] <= 0.05).mean() > 0.8
