"""The expected shortfall tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evaluation.frames import correct
from tailcast.evaluation.backtests import backtest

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
def test_acerbi_szekely_agrees_with_simulation_from_the_true_law(seed):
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
