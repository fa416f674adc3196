from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import obvious
from samples import evaluate
from tailcast.distributions import nig
from tailcast.distributions.empirical import Empirical, OrderStatistic, SimulatedNigSum, Weighted
from tailcast.distributions.expansions import CornishFisher, FullCornishFisher, GramCharlier
from tailcast.distributions.mixture import NormalMixture
from tailcast.distributions.pareto import ParetoTails
from tailcast.distributions.skew_t import SkewT
from tailcast.distributions.symmetric import GeneralisedError, Normal, StudentT
from tailcast.estimation.recursion import Parameter
from tailcast.estimation.special import exp

LEVELS = np.array([0.001, 0.01, 0.05, 0.4, 0.5])
# The distribution, its name in `obvious`, its fields, and the parameters that give them.
INNOVATIONS = [
    (Normal, "normal", {}, []),
    (StudentT, "t", {"nu": 5.0}, [0.2]),
    (GeneralisedError, "ged", {"nu": 1.3}, [1.3]),
    (SkewT, "sstd", {"nu": 5.0, "xi": 1.5}, [0.2, np.log(1.5)]),
    (SkewT, "sstd", {"nu": 8.0, "xi": 0.7}, [0.125, np.log(0.7)]),
    (nig.NormalInverseGaussian, "nig", {"zeta": 1.5, "rho": -0.3}, [np.log(1.5), -0.3]),
]


def one_day(distribution, **fields):
    return distribution(**{name: np.array([value]) for name, value in fields.items()})


def integral(function, low, high):
    edges = [low, *(x for x in (-30, -3, -1, 0, 1, 3, 30) if low < x < high), high]
    return sum(
        integrate.quad(function, a, b, epsabs=1e-13, epsrel=1e-11)[0] for a, b in pairwise(edges)
    )


@pytest.mark.parametrize(("distribution", "name", "fields", "values"), INNOVATIONS)
def test_the_density_is_standardised_and_matches_scipy(distribution, name, fields, values):
    z = np.sinh(np.linspace(-7, 7, 20001))
    density = np.exp(evaluate(distribution.log_density, z, distribution.parameters, values)[0])
    assert_allclose([np.trapezoid(z**k * density, z) for k in range(3)], [1, 0, 1], atol=1e-5)
    assert_allclose(
        density[6000:14000], obvious.innovation(name, fields).pdf(z[6000:14000]), rtol=1e-7
    )


@pytest.mark.parametrize("sign", [1, -1], ids=["lower", "upper"])
@pytest.mark.parametrize(("distribution", "name", "fields", "values"), INNOVATIONS)
def test_quantiles_and_tail_means_match_integrals(distribution, name, fields, values, sign):
    pdf, day = obvious.innovation(name, fields).pdf, one_day(distribution, **fields)
    quantiles, means = (day if sign == 1 else day.mirrored()).tail(LEVELS)
    for level, quantile, mean in zip(LEVELS, quantiles[0], means[0], strict=True):
        assert integral(lambda z: pdf(sign * z), -np.inf, quantile) == pytest.approx(
            level, rel=1e-6
        )
        assert integral(lambda z: z * pdf(sign * z), -np.inf, quantile) == pytest.approx(
            level * mean, rel=1e-6
        )


@pytest.mark.parametrize(("distribution", "name", "fields", "values"), INNOVATIONS)
def test_the_moments_that_variance_equations_use(distribution, name, fields, values):
    def value(moment):
        return evaluate(lambda x, p: x * moment(p), [1.0], distribution.parameters, values)[0][0]

    below = obvious.expectation(lambda z: z * z * (z < 0), name, fields)
    assert value(distribution.variance_below_zero) == pytest.approx(below, abs=1e-4)
    mean_absolute = obvious.expectation(abs, name, fields)
    assert value(distribution.mean_absolute) == pytest.approx(mean_absolute, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1], ids=["lower", "upper"])
def test_a_weighted_sample_interpolates_in_cumulative_weight(sign):
    rng = np.random.default_rng(0)
    x, weights = np.sort(rng.normal(size=60)), rng.dirichlet(np.full(60, 5))
    distribution = one_day(Weighted, ordered=x, weights=weights)
    quantiles, means = (distribution if sign == 1 else distribution.mirrored()).tail(LEVELS)

    def quantile(level):
        return np.interp(level, weights[::sign].cumsum(), sign * x[::sign])

    assert_allclose(quantiles[0], quantile(LEVELS))
    midpoints = (np.arange(20_000) + 0.5) / 20_000
    assert_allclose(means[0], quantile(LEVELS[:, None] * midpoints).mean(axis=1), rtol=1e-6)


def nig_quantile(a, b, level):
    mean, sd, distribution = nig.standardise(*np.array([[0.0], [1.0], [a], [b]]))
    return (mean + sd * distribution.tail(np.array([level]))[0][0])[0]


def test_nig_quantiles_where_scipy_gives_up():
    assert nig_quantile(50, -10, 0.01) == pytest.approx(-0.55438315, abs=1e-8)
    assert nig_quantile(1000, 0, 0.01) == pytest.approx(-0.07358774, abs=1e-8)
    assert nig_quantile(50, -10, 1 - 1e-7) == pytest.approx(-nig_quantile(50, 10, 1e-7), rel=1e-6)
    standard = one_day(nig.NormalInverseGaussian, zeta=1.5, rho=-0.3)
    assert standard.tail(np.array([0.01]))[0] == pytest.approx(-3.001516, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_nig_quantiles_of_random_shapes(seed):
    rng = np.random.default_rng(seed)
    zeta, rho = np.exp(rng.uniform(-4, 5)), rng.uniform(-0.95, 0.95)
    levels = np.array([1e-6, 0.001, 0.05, 0.5])
    quantiles = one_day(nig.NormalInverseGaussian, zeta=zeta, rho=rho).tail(levels)[0][0]
    masses = [integral(obvious.nig(zeta, rho).pdf, -1e4, quantile) for quantile in quantiles]
    assert_allclose(masses, levels, rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("log_density", -2.28892128021), ("mu", -1.23848438768), ("lam", 1.22927189783),
     ("v", -0.241311474867), ("eta", -1.62315319186)],
)  # fmt: skip
def test_nig_scores(name, expected):
    def score(y, p):
        sech = 2 / (exp(p.eta) + exp(-p.eta))
        return getattr(
            nig.scores(y - 0.1, p.lam, p.v, sech * (exp(p.eta) - exp(-p.eta)) / 2, sech), name
        )

    parameters = [Parameter.fixed(name) for name in ("lam", "v", "eta")]
    assert evaluate(score, [-1.7], parameters, [0.3, 0.4, -0.2])[0] == pytest.approx(
        expected, abs=2e-9
    )


@pytest.mark.parametrize(("s", "k"), [(0, 3), (-0.4, 3.8), (0.9, 2.2), (-1.5, 7)])
def test_gram_charlier_moments_match_integrals(s, k):
    def expectation(function):
        return integral(lambda z: function(z) * obvious.gram_charlier(z, s, k), -20, 20)

    mean = expectation(lambda z: z)
    total, u2, u3, u4 = (expectation(lambda z, n=n: (z - mean) ** n) for n in (0, 2, 3, 4))
    assert total == pytest.approx(1)
    assert_allclose(
        np.ravel(one_day(GramCharlier, s=s, k=k).moments()),
        [mean, u2, u3 / u2**1.5, u4 / u2**2],
        atol=1e-9,
    )


def test_cornish_fisher_approximates_a_gamma_distribution():
    exact = stats.gamma(100, loc=-10, scale=0.1)
    distribution = one_day(FullCornishFisher, s=0.2, k=3.06)
    assert_allclose(distribution.tail(LEVELS)[0][0], exact.ppf(LEVELS), atol=2e-3)


@pytest.mark.parametrize("kind", [CornishFisher, FullCornishFisher])
def test_cornish_fisher_is_repaired_only_where_it_must_be(kind):
    rng = np.random.default_rng(0)
    raw, levels = (
        kind(rng.normal(0, 1.5, 500), rng.uniform(1.5, 25, 500)),
        np.geomspace(0.001, 0.1, 60),
    )
    distribution, repaired = raw.repaired(levels)
    repaired = repaired[:, 0]
    before, after = raw.tail(levels)[0], distribution.tail(levels)[0]
    broken = (np.diff(before) <= 0).any(axis=1) | (before >= 0).any(axis=1)
    assert (np.diff(after) > 0).all() and (after < 0).all()
    assert repaired[broken].all() and 0 < broken.sum() <= repaired.sum() < 1.1 * broken.sum()
    assert_allclose(after[~repaired], before[~repaired])

    wide = np.array([1e-5, 1e-4, 0.001, 0.1, 0.25, 0.5])
    further = raw.repaired(wide)[0].tail(wide)[0]
    assert (np.diff(further) > 0).all()
    assert_allclose(further[:, 2:4], after[:, [0, -1]])


def sample_distributions():
    ordered = np.sort(np.random.default_rng(0).standard_t(5, (1, 500)))
    yield Empirical(ordered)
    yield OrderStatistic(ordered)
    yield ParetoTails(ordered, np.array([[0.2, 0.0]]), np.array([[0.7, 0.6]]))
    yield ParetoTails(ordered, np.array([[0.2, 0.0]]), np.array([[0.7, 0.6]])).mirrored()
    yield one_day(FullCornishFisher, s=-0.4, k=4.0)
    yield one_day(CornishFisher, s=0.0, k=13.0)
    yield one_day(GramCharlier, s=-0.2, k=3.5)
    yield one_day(NormalMixture, weights=[0.9, 0.1], means=[0.1, -1.0], sds=[1.0, 2.5])


@pytest.mark.parametrize(
    "distribution",
    list(sample_distributions()),
    ids=lambda distribution: type(distribution).__name__,
)
@pytest.mark.parametrize("level", [0.025, 0.2])
def test_a_tail_mean_is_the_mean_of_the_quantiles_below(distribution, level):
    u = (np.arange(20_000) + 0.5) / 20_000
    repaired = distribution.repaired(np.array([level]))[0]
    expected = np.mean(repaired.tail(level * u**2)[0] * 2 * u)
    assert repaired.tail(np.array([level]))[1] == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("level", [0.0005, 0.001, 0.01, 0.3])
def test_a_straightened_cornish_fisher_tail_counts_in_the_mean(level):
    rng, at = np.random.default_rng(0), np.array([level])
    distribution = FullCornishFisher(rng.normal(0, 1, 60), rng.uniform(2, 12, 60)).repaired(at)[0]
    assert 5 < distribution.repaired(np.array([1e-4]))[1].sum() < 55
    u = (np.arange(5_000) + 0.5) / 5_000
    expected = np.mean(distribution.tail(level * u**2)[0] * 2 * u, axis=1)
    assert_allclose(distribution.tail(at)[1][:, 0], expected, rtol=2e-4)


def test_sample_quantiles_match_numpy():
    x = np.random.default_rng(1).normal(size=(3, 1000))
    assert_allclose(Empirical(np.sort(x)).tail(LEVELS)[0], np.quantile(x, LEVELS, axis=1).T)
    expected = np.quantile(-x, LEVELS, axis=1, method="inverted_cdf").T
    assert_allclose(OrderStatistic(np.sort(x)).mirrored().tail(LEVELS)[0], expected)


def test_pareto_quantiles_match_scipy():
    ordered = np.sort(np.random.default_rng(2).normal(size=(1, 1000)))
    distribution = ParetoTails(ordered, np.array([[0.25, 0.0]]), np.array([[0.6, 0.5]]))
    expected = ordered[0, 100] - stats.genpareto.isf(LEVELS[:3] / 0.1, 0.25, scale=0.6)
    assert_allclose(distribution.tail(LEVELS)[0][0], [*expected, *np.quantile(ordered, LEVELS[3:])])


def test_a_sum_of_nig_draws_is_nig():
    days, alpha, beta = 40, 1.5, -0.4
    delta = np.tile([0.2, 0.5, 0.3], (days, 1))
    distribution = SimulatedNigSum(
        np.arange(days), np.ones(days), delta, 0 * delta + alpha, 0 * delta + beta
    )
    expected = stats.norminvgauss.ppf(LEVELS[1:3], alpha, beta) - stats.norminvgauss.mean(
        alpha, beta
    )
    assert_allclose(distribution.tail(LEVELS[1:3])[0].mean(axis=0), expected, rtol=0.015)
