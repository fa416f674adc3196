"""Models with windows of their own compete, and one with too few days does not cut the others'."""

import html

import numpy as np
import pandas as pd
import pytest

from evaluation.frames import rivals
from leagues import results_of, store, stored_form, write_report
from simulated_panels import LEVELS, panel
from tailcast import compare
from tailcast.evaluation.comparison.per_series import compare_series
from tailcast.evaluation.stored import past_forecasts

SETTINGS = {"size": 0.1, "seed": 0, "resamples": 200}


def league(short_days, days=600, short="har"):
    """Two models with every day, and one with a window of 100 and only the last `short_days`."""
    rows = rivals({short: 0.9, "garch-t": 1, "historical": 1.3}, days)
    is_short = rows["model"] == short
    rows = rows.assign(window=np.where(is_short, 100, 1000), sample="out")
    return rows[~is_short | (rows["date"] >= rows["date"].unique()[-short_days])]


def test_a_short_model_changes_nothing_for_the_others(caplog):
    rows = league(50)
    others = rows[rows["model"] != "har"]
    tables = zip(compare_series(rows, **SETTINGS), compare_series(others, **SETTINGS), strict=True)
    for found, expected in tables:
        pd.testing.assert_frame_equal(found, expected)
    pd.testing.assert_frame_equal(compare(rows), compare(others))
    assert "har is not ranked, because it has forecasts for only 50 days" in caplog.text


@pytest.mark.parametrize(
    ("short_days", "days", "short", "compared"),
    [
        (199, 600, "har", 600),
        (200, 600, "har", 200),
        (99, 200, "har", 200),
        (100, 200, "har", 100),
        (50, 600, "my desk", 50),
    ],
)
def test_python_and_the_workflow_compare_the_same_days(short_days, days, short, compared):
    rows = league(short_days, days, short)
    mcs, pairs = compare_series(rows, **SETTINGS)
    for table in (mcs, pairs, compare(rows)):
        assert set(table["days"]) == {compared}
        assert (short in set(table["model"])) == (compared == short_days)
    assert set(mcs["window"]) == {1000}
    assert list(mcs.sort_values("rank")["model"]) == list(compare(rows)["model"])


def test_long_forecasts_from_outside_leave_no_model_out():
    rows = league(50).replace({"garch-t": "mine", "historical": "theirs"})
    assert len(compare(rows, "mine")) == 3


def test_a_short_benchmark_is_kept():
    assert set(compare(league(50), "har")["days"]) == {50}


def test_a_panel_ranks_a_model_where_it_has_enough_days(caplog):
    table = compare(pd.concat([league(50).assign(series="a"), league(600).assign(series="b")]))
    assert (len(table), *table.loc[0, ["series", "days"]]) == (3, 1, 600)
    assert "a: har is not ranked" in caplog.text


def test_models_in_model_windows_are_listed_under_the_study_s_window():
    mcs, _ = compare_series(league(600), own_windows=["garch-t", "historical"], **SETTINGS)
    assert list(mcs["window"]) == [100] * 3


def test_several_windows_are_compared_separately():
    rows = pd.concat([league(600).assign(window=window) for window in (250, 500)])
    mcs, _ = compare_series(rows, **SETTINGS)
    assert mcs.groupby("window")["rank"].agg(sorted).to_dict() == {250: [1, 2, 3], 500: [1, 2, 3]}


def test_stored_forecasts_give_the_results_of_the_frame(tmp_path):
    rows = league(600).iloc[::-1]
    tomorrow = rows.head(1).assign(**{"return": np.nan, "date": pd.Timestamp("2030-01-01")})
    pd.concat([rows, tomorrow]).to_parquet(tmp_path / "a")
    stored = compare_series(past_forecasts(tmp_path / "a"), finalists=["har"], **SETTINGS)
    direct = compare_series(rows, finalists=["har"], **SETTINGS)
    for found, expected in zip(stored, direct, strict=True):
        pd.testing.assert_frame_equal(found, expected)
    pd.DataFrame().to_parquet(tmp_path / "none")
    assert past_forecasts(tmp_path / "none").empty


@pytest.mark.parametrize("har_days", [[50], [50, 300]])
def test_the_league_s_page_says_which_model_is_not_ranked(tmp_path, har_days):
    errors = {"har": 0.1, "garch-t": 0.3, "historical": 0.6}
    folders, days = {}, 0
    for i, series in enumerate(panel(np.random.default_rng(3), errors, len(har_days), 501)):
        rows = stored_form(series)
        days += len(series.dates) - 1
        kept = (rows["model"] != "har") | (rows["date"] >= series.dates[-har_days[i] - 1])
        folders[f"s{i}"] = store(tmp_path / f"s{i}", rows[kept])
    results = results_of(folders, {}, models=list(errors), levels=list(LEVELS))
    page = html.unescape(write_report(results, tmp_path).read_text(encoding="utf-8"))
    assert "HAR is not ranked, because it has forecasts for only 50 days" in page
    assert f"on the same {days:,} days" in page
    standings = (tmp_path / "tables/league.csv").read_text(encoding="utf-8")
    assert "HAR" not in standings
    tables = [path.read_text(encoding="utf-8") for path in (tmp_path / "tables").glob("levels*csv")]
    assert len(tables) == len(har_days)
    assert all("HAR" in table and "nan" not in table for table in tables)
