"""Simulated sums against slow, obvious simulations written from the papers' equations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import obvious
from tailcast.distributions.draws import Draws
from tailcast.distributions.empirical import Empirical
from tailcast.distributions.skew_t import SkewT
from tailcast.distributions.symmetric import StudentT
from tailcast.models import nig_dcs, realized_garch
from tailcast.rolling.history import Block, History
from tailcast.rolling.paths import Shocks
from tailcast.rolling.predictive import Predictive, all_ok

DAYS, HORIZON, DRAWS = 24, 10, 200_000
LEVELS = np.array([0.01, 0.05])


def block_of(days=DAYS, first=200):
    rng = np.random.default_rng(0)
    columns = {"return": 0.01 * rng.normal(size=300), "rv": 3e-5 * rng.lognormal(size=300)}
    history = History(pd.bdate_range("2020-01-01", periods=301), columns)
    return Block(history, 200, range(first, first + days))


def predictive_of(parameters, distribution, days=DAYS):
    by_day = {name: np.broadcast_to(x, days) for name, x in parameters.items()}
    return Predictive(np.zeros(days), np.ones(days), distribution, all_ok(days), by_day)


def assert_same_tails(predictive, sums):
    """The days have one distribution and different seeds, so their mean is accurate."""
    for tail, losses in (("lower", -sums), ("upper", sums)):
        var, es, _ = predictive.risk(LEVELS, tail)
        expected = np.quantile(losses, 1 - LEVELS)
        assert_allclose(var.mean(axis=0), expected, rtol=0.025)
        assert_allclose(es.mean(axis=0), [losses[losses > q].mean() for q in expected], rtol=0.03)


RG = {
    "mu": 4e-4, "alpha0": -0.15, "alpha1": 0.55, "alpha2": 0.4, "log_h": np.log(4e-4),
    "omega0": -0.9, "omega1": 1.0, "omega2": -0.2, "omega3": 0.05, "omega_sd": 0.5,
}  # fmt: skip


def realized_garch_ahead(block):
    distribution = SkewT(np.full(len(block), 8.0), np.ones(len(block)))
    return realized_garch.ahead(block, predictive_of(RG, distribution, len(block)), HORIZON, "sstd")


def test_realized_garch_ahead():
    rng, p = np.random.default_rng(1), RG
    log_h, sums = p["log_h"], 0
    for _ in range(HORIZON):
        z = rng.standard_t(8, DRAWS) * np.sqrt(6 / 8)
        sums = sums + p["mu"] + np.exp(log_h / 2) * z
        log_x = p["omega0"] + p["omega1"] * log_h + p["omega2"] * z + p["omega3"] * (z**2 - 1)
        log_x += p["omega_sd"] * rng.normal(size=DRAWS)
        log_h = p["alpha0"] + p["alpha1"] * log_h + p["alpha2"] * log_x
    assert_same_tails(realized_garch_ahead(block_of()), sums)


def test_nig_dcs_ahead():
    """The scores are numerical derivatives of the density here."""
    rng, block = np.random.default_rng(2), block_of()
    mean, b = np.array([[0.002, np.log(0.01), 0.5, -0.2], [0.5, 0.9, 0.8, 0.7]])[..., None]
    c, first = np.array([[0.05, 0.15, 0.1, 0.05], [0.001, np.log(0.025), 1.0, -0.4]])[..., None]
    state, sums = first.repeat(DRAWS // 2, axis=1), 0
    for _ in range(5):
        mu, delta, a, eta = state[0], np.exp(state[1]), np.exp(state[2]), state[3]
        w = rng.wald(np.cosh(eta) / a, 1)
        r = mu + delta * (a * np.tanh(eta) * w + np.sqrt(w) * rng.normal(size=len(w)))
        here = obvious.nig_log_density(r, *state)
        scores = np.array(
            [obvious.nig_log_density(r, *(state + d[:, None])) - here for d in 1e-7 * np.eye(4)]
        )
        scores[0] *= delta**2
        state, sums = mean + b * (state - mean) + c * scores / 1e-7, sums + r

    unit, parameters = block.unit(), {}
    for i, f in enumerate(nig_dcs.STATES):
        parameters |= {"mean_" + f: mean[i], "b_" + f: b[i], "c_" + f: c[i], "state_" + f: first[i]}
    parameters |= {"state_mu": first[0] / unit, "state_lam": first[1] - np.log(unit)}
    assert_same_tails(nig_dcs.ahead(block, predictive_of(parameters, None), 5), sums)


def test_one_day_ahead_is_the_fitted_distribution():
    block = block_of(days=16)
    for predictive, ahead in (
        (nig_dcs.daily(block), nig_dcs.ahead),
        (realized_garch.realized_garch(block, "sstd"), lambda *x: realized_garch.ahead(*x, "sstd")),
    ):
        simulated = ahead(block, predictive, 1).risk(LEVELS, "lower")[1]
        assert_allclose((simulated / predictive.risk(LEVELS, "lower")[1]).mean(), 1, atol=0.01)


def test_a_day_depends_on_its_seed_and_not_on_its_block():
    whole, part = realized_garch_ahead(block_of()), realized_garch_ahead(block_of(3, first=205))
    assert_array_equal(whole.distribution.ordered[5:8], part.distribution.ordered)
    reseeded = realized_garch_ahead(replace(block_of(3, first=205), seed=1))
    assert not np.array_equal(reseeded.distribution.ordered, part.distribution.ordered)


def test_shocks_stand_for_their_distribution():
    shocks = Shocks.of(StudentT(np.array([6.0])))
    values = shocks.values[0].repeat(shocks.counts)
    assert values.var() == pytest.approx(1, abs=0.003)
    assert stats.kstest(values, stats.t(6, scale=np.sqrt(4 / 6)).cdf).statistic < 0.02


@pytest.mark.parametrize("highest", [0.0001, 0.05, 0.5])
def test_draws_have_the_tails_of_the_sorted_sample(highest):
    """Also when they come in order, are tied or hold a NaN."""
    x = np.random.default_rng(0).standard_t(4, (5, 10_000)).astype(np.float32)
    x[1], x[2], x[3], x[4, 7] = np.sort(x[1]), -np.sort(x[2]), x[3].round(), np.nan
    levels = np.array([highest / 3, highest])
    for distribution, values in ((Draws(x), x), (Draws(x).mirrored(), -x)):
        tails, expected = (
            np.array(distribution.tail(levels)),
            np.array(Empirical(np.sort(values)).tail(levels)),
        )
        assert_array_equal(tails[:, :4], expected[:, :4])
        assert np.isnan(tails[:, 4]).all()
