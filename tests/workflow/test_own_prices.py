"""The league on a user's file, with their own VaR beside the models."""

import re

import numpy as np
import pandas as pd
import pytest

from running import QUICK, read, snakemake, write_config, write_prices
from tailcast.models.registry import MODELS
from typeset import assert_compiles

pytestmark = pytest.mark.whole_run

NAME = "<b>R&D {50%} #1_沪深 $x^"
MODEL = r"=SUM(A1) <script>\input{x}$"
FROM_CLOSES = [
    name
    for name, m in MODELS.items()
    if m.in_league and not (m.needs or m.regressor or m.portfolio)
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    write_prices(folder / f"{NAME}.csv", days=520)
    dates = pd.read_csv(folder / f"{NAME}.csv")["date"]
    rows = [
        {"date": d, "level": x, "var": v, "model": MODEL}
        for d in dates
        for x, v in ((0.01, 0.025), (0.05, 0.015))
    ]
    pd.DataFrame(rows).to_csv(folder / "desk.csv", index=False)
    write_config(folder, prices=f"{NAME}.csv", own_var="desk.csv", **QUICK)
    snakemake(folder)
    return folder / "results" / re.sub("[{}<>]", "_", NAME)


def test_every_model_that_closes_can_feed_runs_on_the_same_days(results):
    forecasts = read(results / "league/forecasts.csv")
    days = forecasts.groupby("model")["date"].agg(frozenset)
    assert set(days.index) == {"'" + MODEL, *FROM_CLOSES}
    assert days.nunique() == 1 and len(days.iloc[0]) == 270
    assert set(forecasts["series"]) == {NAME}


def test_the_page_states_the_window_and_what_was_left_out(results):
    page = (results / "report.html").read_text()
    assert "studies={league: {window: 250}}" in page
    assert "Needs realized measures" in page
    assert "502 rows of desk.csv lie outside" in page


def test_tomorrow_follows_the_last_day(results):
    tomorrow = read(results / "league/next_day.csv")
    assert set(tomorrow["date"]) == {
        read(results / "league/forecasts.csv")["date"].max() + pd.offsets.BDay()
    }
    assert (tomorrow["es"] > tomorrow["var"]).all()


def test_the_pooled_loss_is_the_mean_ratio_to_garch_t(results):
    rows = read(results / "league/forecasts.csv")
    rows["loss"] = (rows["level"] - (rows["return"] < -rows["var"])) * (
        rows["return"] + rows["var"]
    )
    losses = rows.pivot_table("loss", "level", "model")
    table = pd.read_csv(results / "league/tables/league.csv").set_index("Model")["Loss"]
    for model, name in (("combined", "Combined"), ("'" + MODEL, "'" + MODEL)):
        assert table[name] == pytest.approx(np.mean(losses[model] / losses["garch-t"]), abs=5e-4)
    assert table.is_monotonic_increasing


def test_names_stay_text_in_html(results):
    page = (results / "report.html").read_text()
    assert "<script" not in page and "<b>" not in page
    assert "&lt;b&gt;R&amp;D {50%}" in page


def test_names_stay_text_in_latex(results):
    assert_compiles(results / "league/tables")
