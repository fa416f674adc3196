"""The public `backtest`: its shape, its edge cases and its Monte Carlo p-values."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from evaluation.frames import correct, rivals, with_hits
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.backtests.sequences import HitSequences

GMM = ["duration_cc1", "duration_cc2", "duration_cc3", "duration_ind2", "duration_ind3"]
SIMULATED = ["uc", "ind", "cc", "dq", *GMM, "weibull", "tuff"]
SHORTFALL = ["mcneil_frey", "acerbi_szekely", "nolde_ziegel"]
RELEASED = [*SIMULATED, "traffic_light", *SHORTFALL]
NUMBERS = ["statistic", "p_value", "mc_p_value"]


def test_columns_and_tests():
    table = backtest(correct().assign(series="dax", window=250, status="ok"))
    keys = ["series", "window", "model", "tail", "level"]
    assert list(table) == [*keys, "test", *NUMBERS, "df", "days", "hits", "note"]
    table = table[: len(RELEASED)]  # new tests come after them
    assert table["test"].tolist() == RELEASED
    assert table.dropna(subset="mc_p_value")["test"].tolist() == [*SIMULATED, "nolde_ziegel"]


def test_without_simulations_only_the_monte_carlo_column_changes():
    assert_frame_equal(
        backtest(correct(), simulations=0), backtest(correct()).assign(mc_p_value=np.nan)
    )


@pytest.mark.parametrize(
    ("hit_days", "undefined"),
    [
        ([], ["ind", "dq", *GMM, "weibull", "tuff", "mcneil_frey", "nolde_ziegel"]),
        ([100], [*GMM, "weibull", "mcneil_frey", "nolde_ziegel"]),
        ([1], [*GMM, "weibull", "mcneil_frey", "nolde_ziegel"]),
        ([250], ["ind", *GMM, "weibull", "mcneil_frey", "nolde_ziegel"]),
        ([1, 250], ["weibull"]),
        ([30, 90, 200], []),
        (range(1, 250), ["ind", "weibull"]),
        (range(1, 251), ["ind", "dq", "duration_ind2", "duration_ind3", "weibull", "nolde_ziegel"]),
    ],
    ids=["none", "one", "first", "last", "both ends", "apart", "all but one", "all"],
)
@pytest.mark.filterwarnings("error")
def test_what_is_undefined_says_so(hit_days, undefined):
    table = backtest(with_hits(hit_days)).set_index("test")
    is_undefined = table["note"].str.startswith("undefined: ")
    assert [name for name in RELEASED if is_undefined[name]] == undefined
    assert table.loc[is_undefined, NUMBERS].isna().all(axis=None)
    defined = table[~is_undefined]
    assert np.isfinite(defined["statistic"]).all()
    assert defined["p_value"].between(0, 1).all()


@pytest.mark.parametrize("days", [1, 2, 5, 11, 12])
@pytest.mark.filterwarnings("error")
def test_very_short_samples(days):
    table = backtest(with_hits([1, 3], days, level=0.05)).set_index("test")
    assert table["statistic"].isna().equals(table["note"].str.startswith("undefined: "))
    assert np.isnan(table.loc["dq", "statistic"]) == (days < 12)


def test_a_var_that_is_never_hit_fails_conditional_coverage():
    table = backtest(with_hits([], days=1000)).set_index("test")
    assert table.loc["cc", "statistic"] == table.loc["uc", "statistic"]
    assert table.loc["cc", "p_value"] < 0.001


@pytest.mark.filterwarnings("error")
def test_no_underflow_in_15000_days():
    table = backtest(correct(15_000), simulations=99).set_index("test")
    assert np.isfinite(table[["statistic", "p_value"]]).all(axis=None)
    assert table.loc["cc", "p_value"] > 0.01
    always = backtest(with_hits(range(1, 15_001), 15_000), simulations=0).set_index("test")
    assert always.loc["uc", "statistic"] == pytest.approx(-2 * 15_000 * np.log(0.01))


def test_clustered_hits_at_the_right_rate_fail_the_independence_tests():
    clusters = [start + day for start in (100, 130, 600, 620, 900) for day in range(10)]
    p_values = backtest(with_hits(clusters, 1000, 0.05)).set_index("test")["mc_p_value"]
    assert p_values["uc"] > 0.9
    assert (p_values[["ind", "cc", "dq", "duration_ind2", "weibull"]] < 0.01).all()


def test_the_upper_tail_mirrors_the_lower():
    lower = correct()
    upper = lower.assign(tail="upper", **{"return": -lower["return"]})
    assert_frame_equal(backtest(upper).assign(tail="lower"), backtest(lower))


@pytest.mark.parametrize("unit", [1e-4, 100])
def test_units_do_not_matter(unit):
    forecasts = correct()
    scaled = forecasts.assign(**(unit * forecasts[["return", "var", "es"]]))
    assert_frame_equal(*(backtest(f, squared_return=True) for f in (scaled, forecasts)))


def test_a_result_depends_on_neither_row_order_nor_other_groups():
    alone = correct(model="har")
    others = [correct(300, 0.01, seed=1, model="a"), correct(seed=2, model="harq")]
    crowd = pd.concat([*others, alone]).sample(frac=1, random_state=0)
    among = backtest(crowd).query("model == 'har'").reset_index(drop=True)
    assert_frame_equal(among, backtest(alone), check_exact=True)


def test_a_fresh_process_gives_the_same_bits_without_slow_imports(tmp_path):
    correct().to_parquet(tmp_path / "forecasts.parquet")
    script = """
import sys, pandas, tailcast, tailcast.evaluation.comparison.per_series
tailcast.backtest(pandas.read_parquet("forecasts.parquet")).to_parquet("backtests.parquet")
assert not {"scipy.stats", "statsmodels", "arch", "llvmlite"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    fresh = pd.read_parquet(tmp_path / "backtests.parquet")
    assert_frame_equal(fresh, backtest(correct()), check_exact=True)


def test_another_seed_moves_monte_carlo_p_values_a_little():
    first, second = (backtest(correct(), seed=seed).set_index("test") for seed in (0, 1))
    assert first["statistic"].equals(second["statistic"])
    gap = (first["mc_p_value"] - second["mc_p_value"]).abs()
    assert 0 < gap["duration_cc3"] < 0.03


def test_simulated_hits_are_independent_bernoulli_draws():
    batch = HitSequences.simulated(8, 0.3, 40_000, np.random.default_rng(0))
    pattern = (2 ** (batch.times - 1) * batch.is_hit).sum(axis=0)
    count = np.bitwise_count(np.arange(256))
    expected = 40_000 * 0.3**count * 0.7 ** (8 - count)
    assert stats.chisquare(np.bincount(pattern, minlength=256), expected).pvalue > 0.01


def test_ties_are_broken_uniformly_across_samples_with_the_same_hits():
    samples = [correct(250, 0.01, seed, f"m{seed}").assign(var=1.0, es=None) for seed in range(80)]
    p_values = backtest(pd.concat(samples)).query("test == 'uc'")["mc_p_value"]
    # Only 7 or more hits give a larger statistic than none.
    larger, tied = stats.binom.sf(6, 250, 0.01), stats.binom.pmf(0, 250, 0.01)
    assert stats.kstest(p_values, stats.uniform(larger, tied).cdf).pvalue > 0.01


def test_monte_carlo_p_values_of_correct_forecasts_are_uniform():
    samples = [correct(120, 0.02, seed, f"m{seed}").drop(columns="es") for seed in range(400)]
    table = backtest(pd.concat(samples), simulations=4999).dropna(subset="mc_p_value")
    for test, p_values in table.groupby("test")["mc_p_value"]:
        assert stats.kstest(p_values, "uniform").pvalue > 0.001, test


def test_a_null_distribution_of_few_draws_is_noted():
    table = backtest(with_hits([3, 5, 9], days=50, level=0.001)).set_index("test")
    assert table.loc["duration_cc1", "note"].startswith("defined on only")


def test_models_with_the_same_hits_share_a_tie_break():
    table = backtest(rivals({"a": 1, "b": 1 + 1e-9})).query("test == 'uc'")
    assert table["mc_p_value"].nunique() == 1
