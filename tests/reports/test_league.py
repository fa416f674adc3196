"""The league's page, from simulated forecasts."""

import html
import re

import numpy as np
import pandas as pd
import pytest

from leagues import results_of, store, stored_form, write_report
from simulated_panels import LEVELS, panel
from tailcast import compare
from tailcast.reports.league.results import LeagueResults

ERRORS = {"garch-t": 0.3, "gjr-sstd": 0.25, "learned": 0.2, "historical": 0.6, "rg": 0.02}
SETTINGS = {"models": list(ERRORS), "levels": list(LEVELS)}
NO_MEASURES = {"rg": "needs realized measures, which the series lacks"}


def simulated(series=1, **design):
    return map(stored_form, panel(np.random.default_rng(3), ERRORS, series, 500, **design))


def table(report, name):
    return pd.read_csv(report.parent / f"tables/{name}.csv", dtype={"Rank": str})


def words(report):
    body = report.read_text(encoding="utf-8").partition("<main")[2].partition("<script")[0]
    return html.unescape(re.sub(r"\s+", " ", re.sub("<[^>]+>", " ", body)))


@pytest.fixture(scope="module")
def world():
    """Measures on a and b only, and on a they end early. e is the simulated market."""
    frames = dict(zip("abcde", simulated(5), strict=True))
    for name, last in (("a", "2016-01-01"), ("c", "1999"), ("d", "1999")):
        rows = frames[name]
        frames[name] = rows[(rows["model"] != "rg") | (rows["date"] < last)]
    return frames


@pytest.fixture(scope="module")
def data_set(world, tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    folders = {
        name: store(folder / name, rows, NO_MEASURES if name in "cd" else {})
        for name, rows in reversed(world.items())
    }
    about = {name: {"asset_class": "fx" if name in "ac" else "stock"} for name in "abcd"}
    return write_report(results_of(folders, about | {"e": {"simulated": True}}, **SETTINGS), folder)


@pytest.mark.parametrize(
    ("name", "series", "without"),
    [("league", "abcd", "rg"), ("league_rv", "ab", ""), ("league_simulated", "e", "")],
)
def test_each_table_ranks_on_its_own_series_and_days(world, data_set, name, series, without):
    rows = pd.concat([world[one].assign(series=one) for one in series])
    expected = compare(rows[rows["model"] != without], resamples=1000)
    shown = table(data_set, name)
    assert list(shown["Model"].str.lower()) == list(expected["model"])
    assert ("data" in shown) == (series == "e")
    np.testing.assert_allclose(shown["Loss"], expected["loss_ratio"], atol=5e-4)
    np.testing.assert_allclose(shown["Error"].fillna(0), expected["error"], atol=5e-4)
    np.testing.assert_allclose(shown["MCS p"], expected["mcs_p_value"], atol=5.1e-3)


def test_the_csv_alone_keeps_the_released_column_of_combined(world, tmp_path):
    folders = {
        name: store(tmp_path / name, world[name].replace({"model": {"learned": "combined"}}), {})
        for name in "be"
    }
    models = [name.replace("learned", "combined") for name in ERRORS]
    results = results_of(folders, {"b": {}, "e": {}}, models=models, levels=list(LEVELS))
    report = write_report(results, tmp_path)
    shown = table(report, "league").set_index("Model")
    assert set(shown["Combined there"]) == {shown["Loss"]["Combined"]}
    assert "Combined there" not in words(report)


def test_an_asset_class_is_pooled_on_its_own(world, data_set):
    rows = pd.concat([world[one].assign(series=one) for one in "ac"]).query("model != 'rg'")
    gjr = compare(rows, resamples=1).set_index("model").loc["gjr-sstd"]
    shown = table(data_set, "by_class").set_index("Model")["Currencies, 2 series"]["GJR-SSTD"]
    assert shown == f"{gjr['loss_ratio']:.3f} ({gjr['error']:.3f})"


def test_a_data_set_opens_with_the_league_on_real_prices(data_set):
    assert re.search(r"The league All models On 4 real series", words(data_set)[:200])
    against = table(data_set, "against_gjr").set_index("Its best model")
    assert against["Data"]["RG"] == "2 series with realized variance"
    assert against["Difference"]["RG"] < 0 < against["Difference"]["GARCH-t"]
    assert "training" not in words(data_set) and "Too good" not in words(data_set)


def one_series(tmp_path, rows, about=None, left_out=None, **settings):
    folders = {"acme": store(tmp_path / "steps", rows, left_out)}
    results = results_of(folders, {"acme": about or {}}, own=True, **SETTINGS, **settings)
    return write_report(results, tmp_path, with_figures="value" in settings)


def test_the_users_prices_open_with_the_answer_and_its_warnings(tmp_path):
    (rows,) = simulated()
    rows["date"] -= pd.Timedelta(days=100)
    tomorrow = rows["return"].isna()
    rows.loc[tomorrow, ["var", "es"]] = [0.05, 0.06]
    rows.loc[tomorrow & (rows["model"] == "learned"), "var"] = 0.01
    report = one_series(
        tmp_path,
        rows.assign(var_money=48_771.0, es_money=58_235.0),
        {"warnings": ["A split?"]},
        {"mine": "raised ZeroDivisionError"},
        value=1e6,
        unusable={"stub": "Too short."},
    )
    opening, _, league = words(report).partition("The league")
    assert "the chance that acme loses more than 5.00% (48,771) is 1%" in opening
    for part in ("model GJR-SSTD", "Learned is implausible", "A split?", "stub: Too short."):
        assert part in opening
    assert "mine raised ZeroDivisionError" in opening
    early = rows["date"][rows["date"] < "2015"].nunique()
    assert f"up to 2014-12-31, and {early} days" in league and "Scorecard" not in league
    assert "1.00!" in (tmp_path / "tables/league.csv").read_text()
    assert {path.stem for path in tmp_path.glob("figures/*")} == {"answer", "league", "best_s0"}


def test_a_model_that_sees_the_future_has_a_warning_beside_the_answer(tmp_path):
    (rows,) = simulated()
    seeing = (rows["model"] == "rg") & rows["return"].notna()
    rows.loc[seeing, "var"] = (rows["var"] + rows["return"].abs()) / 2
    opening = words(one_series(tmp_path, rows)).partition("The league")[0]
    assert "Too good to be true: the loss of RG" in opening


def test_a_var_at_fewer_levels_is_shown_but_ranked_apart(tmp_path):
    (rows,) = simulated()
    rows = rows[(rows["model"] != "rg") | (rows["level"] == 0.01)].replace(
        {"model": {"rg": "desk"}}
    )
    report = one_series(tmp_path, rows)
    assert table(report, "league").set_index("Model")["Rank"]["desk"] == "–"
    shared = table(report, "league_shared").set_index("Model")
    assert shared["Rank"]["desk"].isdigit() and shared["Kupiec"].str.endswith("of 1").all()


def test_a_run_that_ends_early_has_no_tomorrow(tmp_path):
    (rows,) = simulated()
    assert "no forecast for tomorrow" in words(one_series(tmp_path, rows.dropna(subset="return")))


def test_a_horizon_shows_the_cost_of_the_square_root(tmp_path, monkeypatch):
    for module in ("results", "scan"):
        target = f"tailcast.reports.league.{module}.scaled_by_root"
        monkeypatch.setattr(target, lambda model: model != "gjr-sstd")
    (rows,) = simulated(horizon=10)
    shortcut = rows.assign(variant="square-root", var=0.5 * rows["var"])
    report = one_series(tmp_path, pd.concat([rows, shortcut]), horizon=10)
    assert "Over the 10 trading days from" in words(report)
    assert "Historical (square root)" in set(table(report, "league")["Model"])
    (cost,) = table(report, "square_root").to_dict("records")
    assert cost["Model"] == "GJR-SSTD" and cost["Cost, Loss"] > 0
    assert cost["Square root, Hit ratio"] > cost["Its own way, Hit ratio"]


def test_a_model_with_a_short_history_has_its_own_window_and_no_rank(tmp_path):
    (rows,) = simulated()
    short = rows["model"] == "rg"
    rows.loc[short, "window"] = 100
    rows = rows[~short | (rows["date"] >= rows["date"].unique()[-51])]
    report = one_series(tmp_path, rows, {"window": "auto"}, value=None)
    text, days = words(report), rows["date"].nunique() - 1
    assert f"({days} days forecast" in text and "from a window of 1,000 returns." in text
    assert "For RG, the window is 100 returns, with 50 days forecast." in text
    assert "RG is not ranked" in text and "the lowest quantile loss of 4 models" in text
    last = table(report, "levels_s0").iloc[-1]
    past = rows.query("model == 'rg' and level == 0.05").dropna()
    assert (last["Model"], last["5% VaR, Rank"]) == ("RG", "–")
    assert last["5% VaR, Hits (%)"] == pytest.approx(100 * (past["return"] < -past["var"]).mean())


def test_a_page_can_read_a_column_that_a_step_adds(tmp_path):
    (rows,) = simulated()
    folder = store(tmp_path, rows.assign(extra=2 * rows["var"]))
    for step in ("backtests", "mcs"):
        frame = pd.read_parquet(folder / step)
        frame.assign(extra=frame["days"] + 1).to_parquet(folder / step)
    results = results_of({"acme": folder}, {}, **SETTINGS)
    (series,), league = results, LeagueResults(results)
    path = series.var_path("rg", 0.01)
    days = rows["date"].nunique() - 1
    assert len(path) == days and (path["extra"] == 2 * path["var"]).all()
    assert series.test("uc", "rg", 0.01).extra == series.rank("rg", 0.01).extra == days + 1
    assert league.main_case(series).extra == days + 1
    day = league.tomorrow_of(series)[0]
    assert day.extra == 2 * day.var
