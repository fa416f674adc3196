"""Each statistic against published values and against a slow, obvious computation."""

from itertools import pairwise

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from evaluation.frames import correct, with_hits
from tailcast.evaluation.backtests import coverage, durations
from tailcast.evaluation.backtests.dynamic_quantile import dynamic_quantile
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.backtests.sequences import HitSequences


def results(forecasts, **options):
    return backtest(forecasts, simulations=0, **options).set_index("test")


def test_christoffersen_reference_values():
    singles = np.arange(1, 54) * 19
    table = results(with_hits([*singles, *(singles[:4] + 1)], days=1043, level=0.05))
    assert table["hits"].iloc[0] == 57
    statistics = table.loc[["uc", "ind", "cc"], "statistic"].tolist()
    assert statistics == pytest.approx([0.46147, 0.25866, 0.72013], abs=1e-5)


@pytest.mark.parametrize(
    ("days", "level", "hits", "column", "printed"),
    [
        (244, 0.01, 6, "statistic", "3.73"),
        (244, 0.03, 14, "statistic", "4.99"),
        (250, 0.01, 0, "statistic", "5.0252"),
        (1000, 0.10, 79, "p_value", "0.0220"),
        (1000, 0.05, 47, "p_value", "0.6603"),
        (1000, 0.005, 0, "p_value", "0.0015"),
    ],
)
def test_kupiec_as_printed(days, level, hits, column, printed):
    value = results(with_hits(range(1, hits + 1), days, level)).loc["uc", column]
    assert f"{value:.{len(printed) - 2}f}" == printed


@pytest.mark.parametrize(
    ("hits", "zone", "probability"),
    [
        (0, "green", 0.0811),
        (4, "green", 0.8922),
        (5, "yellow", 0.9588),
        (9, "yellow", 0.9997),
        (10, "red", 0.9999),
    ],
)
def test_basel_zones(hits, zone, probability):
    row = results(with_hits(range(1, hits + 1))).loc["traffic_light"]
    assert (row["note"], round(row["statistic"], 4)) == (zone, probability)
    assert row["p_value"] == pytest.approx(stats.binom.sf(hits - 1, 250, 0.01))


def test_no_hit_is_green_however_short_the_sample():
    assert results(with_hits([], days=20, level=0.001)).loc["traffic_light", "note"] == "green"


def slow_uc(hit, level):
    loglik = [stats.bernoulli.logpmf(hit, rate).sum() for rate in (hit.mean(), level)]
    return 2 * (loglik[0] - loglik[1])


def slow_ind(hit):
    table = np.zeros((2, 2))
    for yesterday, today in pairwise(hit):
        table[int(yesterday), int(today)] += 1
    if not table.sum(axis=1).all():
        return np.nan
    if not table.sum(axis=0).all():
        return 0.0
    return stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic


def slow_tuff(hit, level):
    if not hit.any():
        return np.nan
    day = hit.argmax() + 1
    return 2 * (stats.geom.logpmf(day, 1 / day) - stats.geom.logpmf(day, level))


def polynomials(d, beta):
    """M_1, M_2 and M_3, by eq. 20 of Liu et al. as printed."""
    m = [np.zeros(len(d)), np.ones(len(d))]
    for j in range(3):
        factor = ((1 - beta) * (2 * j + 1) + beta * (j - d + 1)) / ((j + 1) * np.sqrt(1 - beta))
        m.append(factor * m[-1] - j / (j + 1) * m[-2])
    return np.array(m[2:])


def slow_gmm(hit, beta):
    d = np.diff(np.flatnonzero(hit))
    if len(d) == 0:
        return np.full(3, np.nan)
    return np.cumsum(polynomials(d, beta).sum(axis=1) ** 2) / len(d)


def slow_weibull(hit):
    days = np.flatnonzero(hit) + 1
    complete = np.diff(days)
    if len(complete) == 0:
        return np.nan
    censored = np.array([days[0]] * (not hit[0]) + [len(hit) - days[-1]] * (not hit[-1]))
    longest = max([*complete, *censored])
    if complete.min() == longest:
        return np.nan

    def loglik(b):
        powers = (np.append(complete, censored) / longest) ** b
        scale = longest * (powers.sum() / len(complete)) ** (1 / b)
        density = stats.weibull_min.logpdf(complete, b, scale=scale)
        return density.sum() + stats.weibull_min.logsf(censored, b, scale=scale).sum()

    best = optimize.minimize_scalar(lambda u: -loglik(np.exp(u)), bounds=(-4, 9))
    return 2 * (-best.fun - loglik(1))


def slow_dq(hit, level, known):
    if not hit.any():
        return np.nan
    lags = [hit[4 - lag : -lag] for lag in range(1, 5)]
    x = np.column_stack([np.ones(len(hit) - 4), *known[:, 4:], *lags])
    fitted = x @ np.linalg.lstsq(x, hit[4:] - level)[0]
    return fitted @ fitted / (level * (1 - level))


def test_the_polynomials_are_orthonormal():
    d = np.arange(1, 3000)
    m = polynomials(d, 0.05)
    assert (m * stats.geom.pmf(d, 0.05)) @ m.T == pytest.approx(np.eye(3), abs=1e-9)


@pytest.mark.parametrize(("days", "level"), [(14, 0.3), (68, 0.03), (129, 0.2), (700, 0.01)])
def test_a_batch_of_sequences_matches_the_slow_versions(days, level):
    rng = np.random.default_rng(days)
    batch = HitSequences.simulated(days, level, 25, rng)
    known = rng.lognormal(size=(2, days))
    fast = np.vstack(
        [
            coverage.unconditional_coverage(batch),
            coverage.independence(batch),
            coverage.time_until_first_failure(batch),
            *(durations.gmm_conditional_coverage(batch, order) for order in (1, 2, 3)),
            *(durations.gmm_independence(batch, order) for order in (1, 2, 3)),
            durations.weibull(batch),
            dynamic_quantile(batch, known)[0],
        ]
    )
    for times, found in zip(batch.times.T, fast.T, strict=True):
        hit = np.isin(np.arange(1, days + 1), times)
        slow = [slow_uc(hit, level), slow_ind(hit), slow_tuff(hit, level)]
        slow += [*slow_gmm(hit, level), *slow_gmm(hit, hit.mean())]
        slow += [slow_weibull(hit), slow_dq(hit, level, known)]
        np.testing.assert_allclose(found, slow, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize(
    "hit_days", [[1, 125, 250], [2, 3, 4, 5], [1, 2, 250], [60, 121, 181, 242]]
)
def test_weibull_with_an_extreme_shape(hit_days):
    statistic = results(with_hits(hit_days)).loc["weibull", "statistic"]
    assert statistic == pytest.approx(slow_weibull(np.isin(np.arange(1, 251), hit_days)))


def test_each_test_is_reported_under_its_own_name():
    forecasts = correct(800)
    hit = (forecasts["return"] < -forecasts["var"]).to_numpy()
    cc, ind = slow_gmm(hit, 0.05), slow_gmm(hit, hit.mean())
    expected = {
        **{f"duration_cc{p}": (cc[p - 1], p) for p in (1, 2, 3)},
        **{f"duration_ind{p}": (ind[p - 1], p - 1) for p in (2, 3)},
        "cc": (slow_uc(hit, 0.05) + slow_ind(hit), 2),
        "weibull": (slow_weibull(hit), 1),
        "tuff": (slow_tuff(hit, 0.05), 1),
    }
    table = results(forecasts)
    for test, (statistic, df) in expected.items():
        found = table.loc[test, ["statistic", "df", "p_value"]].tolist()
        assert found == pytest.approx([statistic, df, stats.chi2.sf(statistic, df)]), test


@pytest.mark.parametrize(("squared_return", "df"), [(False, 6), (True, 7)])
def test_dq_matches_statsmodels(squared_return, df):
    forecasts = correct()
    y = (forecasts["return"] < -forecasts["var"]) - 0.05
    x = forecasts[["var"]].assign(**{f"lag{k}": y.shift(k) for k in range(1, 5)})
    if squared_return:
        x["squared"] = forecasts["return"].shift() ** 2
    fitted = sm.OLS(y, sm.add_constant(x), missing="drop").fit().fittedvalues
    row = results(forecasts, squared_return=squared_return).loc["dq"]
    assert row["statistic"] == pytest.approx((fitted**2).sum() / (0.05 * 0.95))
    assert row["df"] == df


def test_a_constant_var_costs_dq_one_degree_of_freedom():
    forecasts = correct().assign(var=0.017)
    hit = (forecasts["return"] < -0.017).to_numpy()
    row = results(forecasts).loc["dq"]
    assert row["statistic"] == pytest.approx(slow_dq(hit, 0.05, np.empty((0, 500))))
    assert (row["df"], row["note"]) == (5, "1 of 6 regressors are redundant and left out")
