"""The model confidence set and the Diebold-Mariano test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS, CircularBlockBootstrap
from pandas.testing import assert_frame_equal

from evaluation.frames import rivals
from tailcast.errors import InputError
from tailcast.evaluation.comparison.confidence_set import (
    bootstrap_errors,
    max_p_values,
    range_p_values,
)
from tailcast.evaluation.comparison.per_series import diebold_mariano, model_confidence_set
from tailcast.evaluation.losses import fz0_loss, quantile_loss

SCALES = {"a": 0.6, "b": 0.8, "c": 0.9, "d": 1.0, "e": 1.15, "f": 1.3, "g": 1.8}
P_VALUES = ["p_value", "p_value_range"]


def loss_matrix(forecasts):
    scored = forecasts.assign(loss=quantile_loss(forecasts))
    return scored.pivot(index="date", columns="model", values="loss")


def arch_p_values(losses, method, reps):
    oracle = MCS(losses, 0.1, reps, block_size=8, method=method, bootstrap="circular", seed=1)
    oracle.compute()
    return oracle.pvalues["Pvalue"].sort_index().to_numpy()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("method", "ours"), [("max", max_p_values), ("R", range_p_values)])
def test_p_values_equal_archs_on_the_same_resamples(method, ours, seed):
    losses = loss_matrix(rivals(SCALES, seed=seed)).to_numpy()
    means = losses.mean(axis=0)
    resampled = CircularBlockBootstrap(8, losses, seed=1).apply(lambda x: x.mean(axis=0), 300)
    found = ours(means, (resampled - means).T, 1e-15)
    assert found == pytest.approx(arch_p_values(losses, method, 300))


def test_the_whole_procedure_agrees_with_arch():
    forecasts = rivals(SCALES)
    table = model_confidence_set(forecasts, block=8)
    losses = loss_matrix(forecasts)
    assert table["p_value"].tolist() == pytest.approx(arch_p_values(losses, "max", 4000), abs=0.03)
    assert table["p_value_range"].tolist() == pytest.approx(
        arch_p_values(losses, "R", 4000), abs=0.03
    )
    assert table["loss"].tolist() == pytest.approx(losses.mean().tolist())
    assert table["rank"].tolist() == losses.mean().rank().tolist()
    fz0 = fz0_loss(forecasts).groupby(forecasts["model"]).mean()
    assert table["fz0"].tolist() == pytest.approx(fz0.tolist())
    assert table["in_set"].equals(table["p_value"] >= 0.1)


def test_the_bootstrap_keeps_serial_dependence():
    rng = np.random.default_rng(0)
    losses = rng.normal(size=(1, 103)).cumsum(axis=1)
    expected = CircularBlockBootstrap(20, losses[0], seed=0).apply(np.mean, 4000).std()
    assert bootstrap_errors(losses, 20, 4000, rng).std() == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_model_has_a_p_value_of_one(seed):
    table = model_confidence_set(rivals(SCALES, seed=seed), resamples=500).set_index("model")
    assert (table.loc[table["loss"].idxmin(), ["rank", *P_VALUES]] == 1).all()
    assert not table.loc["g", "in_set"]


@pytest.mark.filterwarnings("error")
def test_identical_models_tie_and_leave_the_others_as_they_were():
    copies = {"x": SCALES["b"], "y": SCALES["d"] * (1 + 1e-15)}
    table = model_confidence_set(rivals(SCALES | copies)).set_index("model")
    assert table.loc["x"].equals(table.loc["b"])
    assert table.loc["y"].drop("fz0").equals(table.loc["d"].drop("fz0"))
    without = model_confidence_set(rivals(SCALES)).set_index("model")
    assert_frame_equal(table.loc[list(SCALES), P_VALUES], without[P_VALUES])


@pytest.mark.parametrize("scales", [{"a": 1}, {"a": 1, "b": 1}])
def test_a_trivial_set(scales):
    table = model_confidence_set(rivals(scales))
    assert (table[["rank", *P_VALUES, "in_set"]] == 1).all(axis=None)


@pytest.mark.filterwarnings("error")
def test_losses_that_differ_by_a_constant():
    forecasts = rivals({"near": 1, "far": 1})
    forecasts["var"] = np.where(forecasts["model"] == "near", 0.5, 0.6)
    table = model_confidence_set(forecasts).set_index("model")
    assert table[P_VALUES].T.to_dict("list") == {"far": [0, 0], "near": [1, 1]}


def test_only_common_days_count():
    forecasts = rivals({"har": 1, "harq": 1.5, "harqf": 0.7})
    gaps = forecasts.drop([10, 520])
    common = forecasts[~forecasts["date"].isin(forecasts.loc[[10, 520], "date"])]
    table = model_confidence_set(gaps)
    assert_frame_equal(table, model_confidence_set(common).assign(days_dropped=2))
    assert table.set_index("model")["loss"].to_dict() == pytest.approx(
        loss_matrix(common).mean().to_dict()
    )


@pytest.mark.parametrize("compare", [model_confidence_set, diebold_mariano])
def test_a_result_depends_on_neither_row_order_nor_other_groups(compare):
    alone = rivals(SCALES).assign(series="spy")
    crowd = pd.concat([rivals({"a": 1}, 300, seed=1).assign(series="dax"), alone])
    among = compare(crowd.sample(frac=1, random_state=0)).query("series == 'spy'")
    assert_frame_equal(among.reset_index(drop=True), compare(alone), check_exact=True)


def test_fz0_is_missing_only_for_the_model_without_a_shortfall():
    forecasts = rivals({"a": 1, "b": 1.1})
    forecasts.loc[0, "es"] = np.nan
    assert model_confidence_set(forecasts)["fz0"].isna().tolist() == [True, False]


def test_models_that_cannot_be_compared_are_refused():
    forecasts = rivals({"a": 1, "b": 1.1}, days=20)
    with pytest.raises(InputError, match=r"0 days in common.*b 2010-01-14 to 2010-01-23"):
        model_confidence_set(forecasts.drop(range(10, 30)))
    forecasts.loc[20:, ["return", "var"]] *= 100
    with pytest.raises(InputError, match="a and b have different returns on 2010-01-04"):
        model_confidence_set(forecasts)


@pytest.mark.parametrize("setting", [{"size": 90}, {"resamples": 0}, {"block": 0}, {"block": 500}])
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(InputError, match=f"^{next(iter(setting))} is"):
        model_confidence_set(rivals(SCALES), **setting)


def test_diebold_mariano_matches_statsmodels():
    forecasts = rivals({"har": 1, "harq": 1.5, "shar": 0.8})
    losses = loss_matrix(forecasts)
    table = diebold_mariano(forecasts)
    assert list(table) == ["tail", "level", "model", "rival", "days", "statistic", "p_value"]
    assert len(table) == 6
    for row in table.itertuples():
        difference = (losses[row.model] - losses[row.rival]).to_numpy()
        fit = sm.OLS(difference, np.ones(500)).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
        assert (row.statistic, row.p_value) == pytest.approx((fit.tvalues[0], fit.pvalues[0]))


def test_diebold_mariano_without_a_real_rival():
    assert diebold_mariano(rivals({"a": 1})).empty
    table = diebold_mariano(rivals({"a": 1, "b": 1}))
    assert table[["statistic", "p_value"]].to_numpy().tolist() == [[0, 1], [0, 1]]
