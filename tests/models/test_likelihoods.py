"""Kernels against slow versions, gradients against differences, and simulate-and-recover."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import obvious
from gradients import assert_exact_gradient
from samples import dcs_estimates, first, one_window
from tailcast.estimation.recursion import Windows
from tailcast.estimation.rolling import fit
from tailcast.models import garch, nig_dcs, realized_garch, realized_moments, smoothed_moments
from tailcast.models.combined import ShrunkSkewT
from tailcast.models.extreme_value import fit_pareto

SHAPES = {
    "normal": {}, "t": {"nu": 6.0}, "ged": {"nu": 1.3}, "sstd": {"nu": 6.0, "xi": 0.85},
    "nig": {"zeta": 1.5, "rho": -0.3},
    "sk": {"mean_s": -0.1, "beta1": 0.5, "delta2": 0.08,
           "mean_log_k": 1.22, "gamma1": 0.6, "theta2": 0.06},
    "rsrk": {"mean_s": -0.1, "beta1": 0.5, "beta2": 0.08,
             "mean_log_k": 1.22, "gamma1": 0.7, "gamma2": 0.1},
}  # fmt: skip
GARCH = {"mu": 0.05, "omega": 0.05, "alpha": 0.1, "beta": 0.85}
REALIZED = {
    "mu": 0.05,
    "alpha1": 0.55,
    "alpha2": 0.4,
    "omega1": 1.0,
    "omega2": -0.1,
    "omega3": 0.08,
}
DCS = np.array([[0.1, 0.6, 0.03], [0.0, 0.95, 0.06], [0.3, 0.8, 0.1], [-0.15, 0.7, 0.04]]).T


def assert_recovered(found, truth):
    for name, value in truth.items():
        tolerance = {"nu": 0.12 * value, "zeta": 0.2, "beta1": 0.15, "gamma1": 0.2}.get(name, 0.03)
        assert found[name] == pytest.approx(value, abs=tolerance), name


@pytest.mark.parametrize("distribution", ["normal", "t", "ged"])
def test_garch(distribution):
    truth = GARCH | SHAPES[distribution]
    r = obvious.simulate_garch(20_000, truth, distribution, np.random.default_rng(1))
    block = one_window({"return": r})
    result = garch.garch(block, distribution)
    found = first(result.parameters)
    assert_recovered(found, truth)
    assert_allclose(
        [found["loglik"], result.scale[0] ** 2], obvious.garch(r, found, distribution), rtol=1e-6
    )
    assert_exact_gradient(fit(garch.Garch(garch.DISTRIBUTIONS[distribution]), garch.windows(block)))


def test_heavy():
    rng, truth = np.random.default_rng(2), {"omega": 0.05, "alpha": 0.5, "beta": 0.55, "nu": 7.0}
    h, rv = [1.0], []
    for noise in rng.gamma(4, 0.2, 200_000):
        rv.append(h[-1] * noise)
        h.append(truth["omega"] + truth["alpha"] * rv[-1] + truth["beta"] * h[-1])
    r = np.sqrt(h[:-1]) * obvious.innovation("t", truth).rvs(len(rv), rng)
    found = first(garch.heavy(one_window({"return": r, "rv": rv})).parameters)
    assert_recovered(found, truth)
    assert found["loglik"] == pytest.approx(obvious.garch(r, found, "t", rv)[0], rel=1e-6)


def fit_realized(data, distribution):
    block = one_window(data)
    if distribution in ("sk", "rsrk"):
        fits = realized_moments.fit_block(block, realized=distribution == "rsrk")
    else:
        fits = realized_garch.fit_block(block, distribution, "rv")
    return fits, first(realized_garch.in_data_units(block, fits))


@pytest.mark.parametrize("distribution", [*realized_garch.DISTRIBUTIONS, "sk", "rsrk"])
def test_realized_garch(distribution):
    truth = REALIZED | SHAPES[distribution]
    data = obvious.simulate_realized_garch(20_000, truth, distribution, np.random.default_rng(3))
    assert_recovered(fit_realized(data, distribution)[1], truth)

    short = {name: x[:1500] * {"return": 0.01, "rv": 1e-4}.get(name, 1) for name, x in data.items()}
    fits, found = fit_realized(short, distribution)
    assert found["loglik"] == pytest.approx(
        obvious.realized_garch(short, found, distribution), abs=1e-3
    )
    assert_exact_gradient(fits)


def test_a_missing_measure_adds_no_term_and_stands_at_its_expected_value():
    data = obvious.simulate_realized_garch(800, REALIZED, "normal", np.random.default_rng(4))
    data["rv"][[5, 400, 401, 799]] = np.nan
    found = fit_realized(data, "normal")[1]
    assert found["loglik"] == pytest.approx(obvious.realized_garch(data, found, "normal"), abs=0.05)


def test_a_slope_on_a_nearly_constant_state_is_bounded_and_flagged():
    rng = np.random.default_rng(0)
    data = obvious.simulate_realized_garch(500, REALIZED | SHAPES["rsrk"], "rsrk", rng)
    data["rs"] += np.sin(np.arange(500) / 10)  # so that RS predicts itself
    fits, _ = fit_realized(data, "rsrk")
    theta = fits.theta.copy()
    theta[0, list(fits.by_name()).index("beta2")] = 1e-5
    results = fits.likelihood.results(theta, np.array([0]))
    assert abs(results["delta1"][0]) == realized_moments.SKEWNESS.limit
    assert results["bound"][0] > 0


def test_nig_dcs_recovers_its_parameters():
    y = np.empty(40_000)
    obvious.nig_dcs(y, *DCS, rng=np.random.default_rng(5))
    found = first(nig_dcs.daily(one_window({"return": y})).parameters)
    estimates = [[found[f"{kind}_{f}"] for f in nig_dcs.STATES] for kind in ("mean", "b", "c")]
    assert (np.abs(estimates - DCS) < [[0.07], [0.1], [0.025]]).all()


def test_nig_dcs_with_a_season_and_empty_days():
    rng = np.random.default_rng(6)
    y, season = np.empty(600), rng.normal(0, 0.02, 601)
    obvious.nig_dcs(y, *DCS, rng=rng)
    block = one_window(
        {"return": y, "slot": np.where(rng.random(600) < 0.02, np.nan, y)}, {"slot": season}
    )
    fits = fit(nig_dcs.Daily(), nig_dcs.daily_windows(block, "slot", np.ones(1)))
    loglik, state = obvious.nig_dcs(block["slot"][0], *dcs_estimates(fits), season)
    assert_allclose(
        [fits[name][0] for name in ("loglik", *nig_dcs.STATES)], [loglik, *state], atol=1e-4
    )
    assert_exact_gradient(fits)


def test_a_slot():
    rng, days = np.random.default_rng(7), 30_000
    log_alpha, eta = 0.3 * np.sin(np.arange(days) / 50), np.full(days, -0.1)
    y, truth = np.empty(days), np.array([[0.02, -1.2], [0.6, 0.9], [0.05, -0.3]])
    obvious.nig_slot(y, log_alpha, eta, *truth, rng=rng)
    fits = fit(
        nig_dcs.Slot(),
        Windows({"r": y[None], "log_alpha": log_alpha[None], "rho": np.tanh(eta)[None]}),
    )
    estimates = dcs_estimates(fits)
    assert (np.abs(estimates - truth) < [[0.04], [0.08], [0.08]]).all()
    assert fits["loglik"][0] == pytest.approx(
        obvious.nig_slot(y, log_alpha, eta, *estimates)[0], abs=1e-2
    )


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.3])
def test_pareto_matches_scipy_at_every_scale(shape):
    excesses = stats.genpareto.rvs(shape, size=400, random_state=np.random.default_rng(8))
    shapes, scales, _ = fit_pareto(np.array([excesses, 1e-4 * excesses]))
    expected, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert_allclose([*shapes, *scales / [1, 1e-4]], [expected] * 2 + [scale] * 2, atol=1e-3)


def test_pareto_on_evenly_spaced_excesses_stays_above_minus_one():
    shapes, _, status = fit_pareto(np.linspace(0.01, 1, 100) * np.array([[1], [1e-4]]))
    assert shapes.tolist() == [-0.99, -0.99]
    assert status.tolist() == ["bound", "bound"]


def test_smoothed_moments_match_a_search_by_scipy():
    rv = obvious.simulate_realized_garch(250, REALIZED, "normal", np.random.default_rng(9))["rv"]
    data = {
        "return": rv,
        "rv": rv,
        "m3": -0.05 * rv**1.5,
        "m4": 0.1 * rv**2,
        "intervals": np.full(250, 48),
    }

    def smooth(decay, x):
        averages = [x.mean()]
        for value in x:
            averages.append(decay * averages[-1] + (1 - decay) * value)
        return np.sum((x - averages[:-1]) ** 2), averages[-1]

    found = first(smoothed_moments.with_nig(one_window(data)).parameters)
    best = optimize.minimize_scalar(lambda decay: smooth(decay, rv)[0], bounds=(0.01, 0.999))
    assert found["decay2"] == pytest.approx(best.x, abs=1e-3)
    fixed = first(smoothed_moments.with_nig(one_window(data), 0.94).parameters)
    m2, m3, m4 = (smooth(0.94, data[name])[1] for name in ("rv", "m3", "m4"))
    assert_allclose(
        [fixed[k] for k in "vsk"], [m2, 48**0.5 * m3 / m2**1.5, 48 * m4 / m2**2], rtol=1e-6
    )


def test_the_nig_has_the_moments_it_was_given_or_is_repaired():
    distribution, repaired = smoothed_moments.nig_with_moments(
        np.array([-0.6, 2.0, 0.3]), np.array([5.0, 5.0, 2.5])
    )
    assert repaired.tolist() == [False, True, True]
    s, excess = obvious.nig(distribution.zeta, distribution.rho).stats("sk")
    assert_allclose([s, excess], [[-0.6, np.sqrt(0.6 * 1.9), 0], [2, 2, 0.1]], atol=1e-7)


def test_the_combined_tail_follows_a_long_sample_and_shrinks_a_short_one():
    z = obvious.SkewT(4.0, 1.2).rvs(100_000, np.random.default_rng(10))
    long, short = (fit(ShrunkSkewT(), Windows({"z": z[None, :days]})) for days in (100_000, 100))
    assert_recovered(first(long.results), {"nu": 4.0, "xi": 1.2, "sd": 1.0})
    assert 5.5 < short["nu"][0] < 8 and short["xi"][0] < 1
