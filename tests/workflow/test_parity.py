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
        has_measures = market.daily["rv"].count() > 100  # naming their models is else an error
        alone = tailcast.forecast(market, MODELS if has_measures else MODELS[:2], **options)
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


@pytest.mark.parametrize("labelled", [10, 1])
def test_a_ten_day_league_takes_own_forecasts_for_ten_days_alone(tmp_path, labelled):
    table = simulated_closes(300)
    table.to_csv(tmp_path / "prices.csv")
    own = pd.DataFrame({"level": 0.05, "horizon": labelled, "var": 0.06}, table.index[150:])
    own.to_csv(tmp_path / "desk.csv")
    league = {"models": ["simple"], "window": 100, "levels": [0.05], "horizon": 10}
    write_config(tmp_path, prices="prices.csv", own_var="desk.csv", studies={"league": league})
    target = "results/prices/league/forecasts.csv"
    printed = snakemake(tmp_path, target, succeeds=labelled == 10)
    if labelled == 10:
        assert read(tmp_path / target).query("model == 'desk'")["horizon"].tolist() == [10] * 142
    else:
        assert "desk.csv" in printed and "horizon" in printed


def test_the_report_backtests_a_short_model_and_ranks_the_rest_on_all_their_days(tmp_path):
    with_measure(700, 0, slice(-150, None)).to_csv(tmp_path / "prices.csv")
    write_config(tmp_path, prices="prices.csv", studies={"league": {"models": MODELS}}, **QUICK)
    snakemake(tmp_path)
    league = tmp_path / "results/prices/league"
    assert set(pd.read_csv(league / "backtests.csv")["model"]) == set(MODELS)
    ranked = pd.read_csv(league / "mcs.csv")
    assert set(ranked["model"]) == set(MODELS[:2]) and set(ranked["days"]) == {350}
    assert "is not ranked" in (tmp_path / "results/prices/report.html").read_text()
