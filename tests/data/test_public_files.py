"""Known facts about the real files of the public data set."""

import numpy as np
import pandas as pd
import pytest

from tailcast import load


def test_shanghai_closes_and_highs(real_data):
    path = real_data / "ssec_daily.csv"
    assert len(load(path, start="2010-01-04", end="2020-04-08").daily) == 2494
    highs = load(path, price="high", start="2009-01-01", end="2015-12-31").daily["close"]
    assert (len(highs), highs.min(), highs.max()) == (1700, 1880.72, 5178.19)
    assert (highs.mean(), highs.std()) == pytest.approx((2685.763, 603.0049), abs=5e-4)


def test_shanghai_bars(real_data, noted):
    market = load([real_data / "ssec_1min.zip", real_data / "ssec_daily.csv"], end="2019-02-12")
    assert market.intraday.shape == (1000, 48)
    assert noted(market, "no realized measures") == ["2016-01-07"]
    assert market.daily.loc["2016-01-07", "return"] == pytest.approx(-0.076, abs=5e-4)
    assert market.daily.loc["2016-01-04", "rv"] > 0


def test_shanghai_realized_variance(real_data, noted):
    market = load([real_data / "ssec_daily.csv", real_data / "ssec_rv5.rda"])
    assert market.daily["rv"].dropna().index[[0, -1]].astype(str).tolist() == [
        "2007-01-04",
        "2016-06-30",
    ]
    assert len(noted(market, "variance is zero")) == 4


def test_csi300_bars(real_data):
    market = load(real_data / "csi300_5min.csv")
    assert market.intraday.shape == (800, 48)
    assert market.intraday.notna().all(axis=None)


def test_dax_bars(real_data, noted):
    closes = {"path": real_data / "dax_realized.csv", "use": ["close"]}
    market = load(
        [*sorted(real_data.glob("dax_1min_*.parquet")), closes],
        timezone="Europe/Berlin",
        file_timezone="America/New_York",
        session="09:00-17:30",
        missing_days=["2014-06-02", "2017-02-20..2017-02-24"],
    )
    assert market.intraday.shape == (2054, 102)
    assert len(noted(market, "just the bars they have")) == 7
    assert noted(market, "missing from the bars") == ["2014-06-02"]
    assert noted(market, "span trading days") == ["2017-02-27"]
    # An independent source for the same days: wrong hours or a shifted day would show here.
    other = load(real_data / "dax_realized.csv").daily
    assert np.log(market.daily["rv"]).corr(np.log(other["rv"])) > 0.97


def test_dax_measures(real_data, noted):
    market = load(real_data / "dax_realized.csv")
    assert len(noted(market, "no values")) == 131
    assert market.daily["return"].iloc[1] == pytest.approx(np.log(6589.47 / 6765.18))
    assert "rq" not in market.daily


def test_ibm_measures(real_data):
    daily = load(real_data / "ibm_realized.csv", intervals=390).daily
    raw = pd.read_csv(real_data / "ibm_realized.csv")
    assert len(daily) == 4124
    assert daily["rq"].to_numpy() == pytest.approx(raw["rk"] * raw["rvol"] ** 4 / 3, 1e-9, abs=0)
    assert (daily["rv_up"] + daily["rv_down"]).to_numpy() == pytest.approx(daily["rv"])
