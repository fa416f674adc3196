"""Python and the workflow choose the same windows and days, and give the same numbers."""

import numpy as np
import pandas as pd
import pytest

import tailcast
from running import QUICK, read, simulated_closes, snakemake, write_config

pytestmark = pytest.mark.whole_run

MODELS = ["historical", "garch-t", "har", "heavy"]
LEVELS = [0.01, 0.05]
KEYS = ["model", "level", "date"]
COMPARED = [*KEYS, "return", "var", "es", "status"]


def with_measure(days, seed, known=slice(None)):
    """Closes, and a realized variance on the `known` days."""
    table = simulated_closes(days, seed).to_frame()
    squares = np.log(table["close"]).diff().bfill() ** 2
    noise = np.random.default_rng(seed).lognormal(0, 0.3, len(table))
    table["rv"] = (squares.ewm(alpha=0.2).mean() * noise).iloc[known]
    return table


def random_series(seed):
    """Days are missing here and there, and the measure starts late, ends early or has holes."""
    rng = np.random.default_rng(seed)
    days = int(rng.integers(450, 800))
    first = rng.choice([0, rng.integers(1, 200), days - rng.integers(110, 200)])
    last = rng.choice([days + 1, days - rng.integers(1, 50), days - rng.integers(100, 250)])
    table = with_measure(days, seed, slice(first, max(last, first + 105)))
    table.loc[rng.random(len(table)) < 0.03, "rv"] = np.nan
    gap = int(rng.integers(50, days - 50))
    return table.drop(table.index[gap : gap + rng.integers(0, 15)])


def by_the_workflow(folder, tables, **league):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    series = {name: {"files": [f"{name}.csv"]} for name in tables}
    league = {"models": MODELS, "levels": LEVELS} | league
    write_config(folder, series=series, studies={"league": league}, **QUICK)
    files = [f"results/own/league/{name}.csv" for name in ("forecasts", "next_day")]
    snakemake(folder, *files)
    return pd.concat([read(folder / file) for file in files])


def in_order(rows):
    rows = rows[COMPARED].astype({"date": "datetime64[us]", "return": float})
    return rows.sort_values(KEYS).reset_index(drop=True)


def assert_the_same_in_python(stored, folder, **options):
    """For a panel, and for each series alone."""
    panel = {name: tailcast.load(folder / f"{name}.csv") for name in stored["series"].unique()}
    options |= {"levels": LEVELS, "next_day": True}
    together = tailcast.forecast(panel, MODELS, **options)
    for name, market in panel.items():
        expected = in_order(stored[stored["series"] == name])
        alone = tailcast.forecast(market, MODELS, **options)
        for called in (together[together["series"] == name], alone):
            pd.testing.assert_frame_equal(in_order(called), expected, check_exact=True)


@pytest.mark.parametrize(
    "settings",
    [{"window": "auto"}, {"window": 150, "end": "2012-06-29"}, {"window": 120, "calendar": True}],
    ids=["auto", "end", "calendar"],
)
def test_series_with_gaps_and_measures_that_start_late_or_end_early(tmp_path, settings):
    tables = {f"s{seed}": random_series(seed) for seed in range(12)}
    stored = by_the_workflow(tmp_path, tables, **settings)
    assert set(stored["series"]) == set(tables)
    days = stored.groupby(["series", "model"])["date"].nunique().unstack()
    assert days["har"].notna().sum() >= 6 and (days["har"] < days["garch-t"]).any()
    assert_the_same_in_python(stored, tmp_path, **settings)


def test_a_short_measure_leaves_the_models_of_closes_their_window_and_history(tmp_path):
    table = with_measure(2000, 0, slice(-150, None))
    stored = by_the_workflow(tmp_path, {"short": table})
    past = stored.dropna(subset="return").groupby("model")
    assert past["window"].first().to_dict() == dict(
        zip(MODELS, [1000, 1000, 100, 100], strict=True)
    )
    assert past["date"].nunique().to_dict() == dict(zip(MODELS, [1000, 1000, 50, 50], strict=True))
    assert_the_same_in_python(stored, tmp_path, window="auto")

    closes = tailcast.load(table[["close"]])
    alone = tailcast.forecast(closes, MODELS[:2], window="auto", levels=LEVELS, next_day=True)
    of_closes = stored[stored["model"].isin(MODELS[:2])]
    pd.testing.assert_frame_equal(in_order(alone), in_order(of_closes), check_exact=True)


def test_a_measure_that_ends_early_ends_its_models_forecasts(tmp_path):
    table = with_measure(1200, 1, slice(None, 700))
    stored = by_the_workflow(tmp_path, {"early": table}, window=500)
    last = stored.dropna(subset="return").groupby("model")["date"].max()
    assert last["har"] == table["rv"].last_valid_index() and last["garch-t"] == table.index[-1]
    assert_the_same_in_python(stored, tmp_path, window=500)
