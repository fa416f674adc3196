"""A portfolio's returns, its calendar, and weights in every form."""

import json

import numpy as np
import pandas as pd
import pytest

import tailcast
from tailcast.data.market import Market

WEIGHTS = {"AAA": 0.7, "BBB": 0.5, "CCC": -0.2}


@pytest.fixture(scope="module")
def prices():
    steps = np.random.default_rng(3).normal(0, 0.02, (80, 3))
    dates = pd.bdate_range("2020-01-01", periods=80, name="date")
    return pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), dates, list(WEIGHTS))


@pytest.fixture(scope="module")
def panel(prices):
    return tailcast.load_panel(prices)


def by_trading(prices, weights):
    """Buy the shares every evening, and value them the evening after."""
    weights = pd.DataFrame(weights, prices.index) if isinstance(weights, dict) else weights
    shares = (weights / prices).fillna(0).shift()
    return np.log(1 + (shares * prices.diff().fillna(0)).sum(axis=1)).iloc[1:]


def assert_returns(book, expected):
    returns = book.daily["return"].dropna()
    assert list(returns.index) == list(expected.index)
    np.testing.assert_allclose(returns, expected, atol=1e-14)


def warnings_of(book):
    return " ".join(note.text for note in book.notes if note.kind == "warning")


def test_weights_add_simple_returns(prices, panel):
    assert_returns(tailcast.portfolio(panel, WEIGHTS), by_trading(prices, WEIGHTS))
    equal = dict.fromkeys(prices, 1 / 3)
    assert_returns(tailcast.portfolio(panel, "equal"), by_trading(prices, equal))
    assert_returns(tailcast.portfolio(panel, {"BBB": 1}), np.log(prices["BBB"]).diff()[1:])


FILES = {
    "rows.csv": "series,weight\nAAA,0.7\nBBB,0.5\nCCC,-0.2\n",
    "bare.txt": "AAA 0.7\nBBB 0.5\nCCC -0.2\n",
    "across.csv": "AAA,BBB,CCC\n0.7,0.5,-0.2\n",
    "german.csv": "Mein Depot\n\nName;Gewicht\nAAA;0,7\nBBB;0,5\nCCC;-0,2\nTotal;1\n",
    "signs.csv": "ticker,weight\naaa,70%\nbbb,50%\nccc,-20%\n",
    "percent.csv": "Name,Ticker,Shares,Weight (%)\nA,AAA,3,70\nB,BBB,4,50\nC,CCC,-1,-20\n",
    "turned.csv": "weight,name\n0.7,AAA\n0.5,BBB\n-0.2,CCC\n,DDD\n",
    "weights.json": json.dumps(WEIGHTS),
    "weights.yaml": "AAA: 70\nBBB: 50\nCCC: -20\n",
}


@pytest.mark.parametrize("name", FILES)
def test_files_of_fixed_weights(name, prices, panel, save):
    assert_returns(tailcast.portfolio(panel, save(FILES[name], name)), by_trading(prices, WEIGHTS))


@pytest.mark.parametrize("first", ["AAA,#N/A", "AAA,about 0.7", "name,weight\nAAA,much"])
def test_a_bad_first_weight_is_no_header(first, panel, save):
    with pytest.raises(tailcast.InputError, match="the weight of AAA"):
        tailcast.portfolio(panel, save(f"{first}\nBBB,0.5\nCCC,-0.2\n"))


def test_fixed_weights_in_pandas_and_excel(prices, panel, tmp_path):
    series = pd.Series(WEIGHTS, name="weight")
    series.to_excel(tmp_path / "weights.xlsx")
    frames = (series.to_frame(), series.reset_index(), pd.DataFrame([WEIGHTS]))
    for weights in (series, 100 * series, *frames, tmp_path / "weights.xlsx"):
        assert_returns(tailcast.portfolio(panel, weights), by_trading(prices, WEIGHTS))


def test_dated_weights_apply_from_the_next_day(prices, panel, save):
    dates = pd.to_datetime(["2020-01-15", "2020-02-01", "2020-03-17"]).rename("date")
    dated = pd.DataFrame([[1, 0, 0], [0.2, 0.8, 0], [0, -0.5, 1.5]], dates, prices.columns)
    evenings = dated.rename({dates[1]: pd.Timestamp("2020-01-31")})  # it is a Saturday
    held = prices["2020-01-15":]
    expected = by_trading(held, evenings.reindex(held.index).ffill())
    long = dated.stack().rename("weight")
    for weights in (dated, long, save(100 * dated[::-1]), save(long[long != 0], "long.csv")):
        assert_returns(tailcast.portfolio(panel, weights), expected)


def test_an_asset_keeps_its_price_on_its_own_holidays(prices):
    gaps = prices.copy()
    gaps.iloc[[5, 6, 30], 0] = gaps.iloc[[6, 41], 1] = np.nan
    book = tailcast.portfolio(tailcast.load_panel(gaps), WEIGHTS)
    assert_returns(book, by_trading(gaps.ffill(), WEIGHTS))
    assert [len(note.dates) for note in book.notes if "last price" in note.text] == [4]


def test_a_coins_weekend_joins_monday(prices):
    days = pd.date_range(prices.index[0], prices.index[-1])
    coin = pd.Series(np.exp(np.random.default_rng(0).normal(0, 0.03, len(days)).cumsum()), days)
    book = tailcast.portfolio(tailcast.load_panel({"A": prices["AAA"], "coin": coin}), "equal")
    both = pd.DataFrame({"A": prices["AAA"], "coin": coin}).dropna()
    assert_returns(book, by_trading(both, {"A": 0.5, "coin": 0.5}))


def test_a_late_start_and_an_early_end(prices):
    ragged = prices.copy()
    ragged.iloc[:20, 1] = ragged.iloc[70:, 2] = np.nan
    panel = tailcast.load_panel(ragged)
    book = tailcast.portfolio(panel, WEIGHTS)
    assert_returns(book, by_trading(prices[20:70], WEIGHTS))
    assert "BBB had no price before" in warnings_of(book) and "CCC had none" in warnings_of(book)

    rows = [[0.5, 0, 0.5], [0.5, 0.5, 0]]
    dated = pd.DataFrame(rows, prices.index[[0, 20]], prices.columns)
    book = tailcast.portfolio(panel, dated)
    assert_returns(book, by_trading(prices, dated.reindex(prices.index).ffill()))
    with pytest.raises(tailcast.InputError, match="BBB is held on 2020-01-15"):
        tailcast.portfolio(panel, dated.set_axis(prices.index[[0, 10]]))


def test_weights_that_leave_cash_are_kept_with_a_warning(prices, panel):
    book = tailcast.portfolio(panel, {"AAA": 1, "BBB": -1})
    assert_returns(book, by_trading(prices, {"AAA": 1, "BBB": -1}))
    assert "add up to 0, not 1" in warnings_of(book)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"AAB": 1}, "no series 'AAB'. Did you mean"),
        ({"AAA": 60, "BBB": -60}, "percent"),
        ({"AAA": np.nan}, "the weight of AAA"),
        ({"AAA": "much"}, "the weight of AAA"),
        ({"AAA": 0.5, "aaa": 0.5}, "two weights"),
        ({}, "nothing is held"),
        ([0.5, 0.5], "a share for each name"),
        ("even", "neither 'equal' nor a file"),
        ({"2031-01-01": {"AAA": 1}}, "without a date"),
    ],
)
def test_bad_weights_are_named(weights, message, panel):
    with pytest.raises(tailcast.InputError, match=message):
        tailcast.portfolio(panel, weights)


def test_a_portfolio_is_stored_whole(prices, tmp_path):
    panel = dict(
        zip(["BRK.B", "date", "EUR/USD"], tailcast.load_panel(prices).values(), strict=True)
    )
    book = tailcast.portfolio(panel, "equal")
    book.write(tmp_path / "book.parquet")
    again = Market.read(tmp_path / "book.parquet")
    for name in ("daily", "assets", "weights"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(book, name))
    assert again.notes == book.notes
