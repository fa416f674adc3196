"""Many series in every layout, and telling one series from several."""

import logging
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

import tailcast
from tailcast.data.ingest import ingest
from tailcast.data.panel_ingest import ingest_panel
from tailcast.readers.panels import parts
from tailcast.readers.settings import SeriesSettings


def walks(names, days=120, seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, (days, len(names)))
    dates = pd.bdate_range("2019-10-01", periods=days, name="Date")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, names).round(5)


@pytest.fixture
def wide():
    """One series starts late, and one has holidays of its own and ends early."""
    prices = walks(["AAA", "BBB", "CCC"])
    prices.iloc[:30, 1] = np.nan
    prices.iloc[[10, 11, 50, 118, 119], 2] = np.nan
    return prices


def assert_holds(panel, prices):
    assert sorted(panel) == sorted(prices) and not getattr(panel, "unusable", None)
    for name, closes in prices.items():
        daily, closes = panel[name].daily, closes.dropna()
        assert list(daily.index) == list(closes.index)
        np.testing.assert_allclose(daily["return"], np.log(closes).diff(), atol=1e-12)


def long(prices, name="ticker", value="close"):
    return prices.rename_axis(columns=name).stack().dropna().rename(value).reset_index()


def fields(prices):
    """As yfinance downloads them."""
    columns = {"Close": prices, "High": prices + 1, "Low": prices - 1, "Volume": prices * 0 + 7}
    return pd.concat(columns, axis=1, names=["Price", "Ticker"])


def flat(prices, pattern):
    frame = fields(prices)
    return frame.set_axis([pattern.format(field=f, symbol=s) for f, s in frame], axis=1).to_csv()


def side_by_side(prices, headers="Date,PX_LAST,,"):
    """As Bloomberg's add-in lays them out: each series under its name, with its own dates."""
    blocks = [x.dropna().reset_index().assign(gap="") for _, x in prices.items()]
    top = "".join(f"{name},,," for name in prices) + "\n"
    if headers:
        top += headers * prices.shape[1] + "\n"
    return top + pd.concat(blocks, axis=1).to_csv(index=False, header=False)


LAYOUTS = {
    "wide": lambda p: p.to_csv(),
    "newest first": lambda p: p[::-1].to_csv(),
    "German": lambda p: "Kurse\n\n" + p.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "numbered rows": lambda p: p.reset_index().to_csv(),
    "date last": lambda p: p.reset_index()[[*p, "Date"]].to_csv(index=False),
    "marked gaps": lambda p: p.to_csv(na_rep="#N/A"),
    "with offsets": lambda p: p.tz_localize("America/New_York").to_csv(),
    "long": lambda p: long(p).to_csv(index=False),
    "long by symbol": lambda p: long(p).sort_values("ticker").to_csv(),
    "long, unknown headers": lambda p: long(p, "unique_id", "y").to_csv(index=False),
    "long, no headers": lambda p: long(p).to_csv(index=False, header=False),
    "yfinance": lambda p: fields(p).to_csv(),
    "yfinance by ticker": lambda p: fields(p).swaplevel(axis=1).sort_index(axis=1).to_csv(),
    "yfinance closes": lambda p: fields(p)[["Close"]].to_csv(),
    "merged cells": lambda p: fields(p).to_csv().replace("Close,Close,Close", "Close,,"),
    "Datastream": lambda p: "Name,Ab,Bc,Cd\nCode,AAA,BBB,CCC\n" + p.to_csv(header=False),
    "quantmod": lambda p: flat(p, "{symbol}.{field}"),
    "field first": lambda p: flat(p, "{field}_{symbol}"),
    "Bloomberg": side_by_side,
    "Bloomberg, no fields": lambda p: side_by_side(p, ""),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(layout, wide, save):
    assert_holds(tailcast.load_panel(save(LAYOUTS[layout](wide))), wide)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_load_picks_a_series_of_the_panel_and_otherwise_refuses(layout, wide, save):
    path = save(LAYOUTS[layout](wide))
    assert_holds({name: tailcast.load(path, symbol=name) for name in wide}, wide)
    with pytest.raises(tailcast.InputError, match="`symbol`"):
        tailcast.load(path)


@pytest.mark.parametrize(
    "headers",
    [["AAA.Close", "BBB.Price"], ["Close (AAA)", "Close (BBB)"], ["AAAClose", "BBBClose"]],
)
def test_both_calls_know_the_same_headers(headers, save):
    prices = walks(["AAA", "BBB"])
    path = save(prices.set_axis(headers, axis=1))
    assert_holds(tailcast.load_panel(path), prices)
    assert_holds({name: tailcast.load(path, symbol=name) for name in prices}, prices)


def test_a_series_keeps_its_own_dates_under_any_header(wide, save):
    text = side_by_side(wide[["AAA", "BBB"]], "").replace("AAA,,,BBB,,,", "from,AAA,,when,BBB,")
    assert_holds({"BBB": tailcast.load(save(text), symbol="BBB")}, wide[["BBB"]])


def test_frames_and_mappings(wide):
    indexed = long(wide).set_index(["Date", "ticker"])
    for source in (wide, long(wide), indexed, indexed["close"], fields(wide), dict(wide.items())):
        assert_holds(tailcast.load_panel(source), wide)
    assert "high" in tailcast.load_panel(fields(wide))["AAA"].daily


def test_a_table_of_returns(wide, save):
    panel = tailcast.load_panel(save(np.log(wide[["AAA", "BBB"]]).diff()))
    for name in panel:
        returns = np.log(wide[name]).diff().dropna()
        np.testing.assert_allclose(panel[name].daily["return"].dropna(), returns, atol=1e-12)
    assert len(panel) == 2


def test_lists_folders_archives_and_sheets(wide, tmp_path):
    folder = tmp_path / "prices"
    folder.mkdir()
    (folder / "README.md").write_text("Three stocks")
    with (
        zipfile.ZipFile(tmp_path / "all.zip", "w") as archive,
        pd.ExcelWriter(tmp_path / "all.xlsx") as book,
    ):
        for name, closes in wide.items():
            closes = closes.dropna().rename("Close")
            closes.to_csv(folder / f"{name}.csv")
            closes.to_excel(book, sheet_name=name)
            archive.writestr(f"{name}.csv", closes.to_csv())
    for source in (folder, folder.glob("*.csv"), tmp_path / "all.zip", tmp_path / "all.xlsx"):
        assert_holds(tailcast.load_panel(source), wide)


def test_years_are_joined_within_a_panel(wide, save):
    years = {year: wide.loc[year] for year in ("2019", "2020")}
    assert_holds(tailcast.load_panel([save(x, f"{year}.csv") for year, x in years.items()]), wide)
    files = [save(x[name], f"{name}_{year}.csv") for year, x in years.items() for name in wide]
    assert_holds(tailcast.load_panel(files), wide)


@pytest.mark.parametrize(
    "names",
    [["C", "V"], ["C", "O", "L", "H"], ["LOW", "OPEN", "DAY", "C"], ["7203", "000001", "600519"]],
)
def test_tickers_that_look_like_headers(names, save):
    prices = walks(names)
    assert_holds(tailcast.load_panel(save(prices)), prices)
    assert_holds(tailcast.load_panel(save(long(prices).to_csv(index=False))), prices)


@pytest.mark.parametrize("header", ["PERMNO", "id"])
def test_codes_that_look_like_times(header, save):
    prices = walks(["10107", "14513", "93436"])
    assert_holds(tailcast.load_panel(save(long(prices, header).to_csv(index=False))), prices)


def test_unusable_series_are_listed_and_the_rest_go_on(wide, save, caplog):
    table = wide.assign(EMPTY=np.nan, PEG=1.5, TYPO=wide["AAA"].astype(object))
    table.iloc[40, -1] = "1o1.5"
    with caplog.at_level(logging.WARNING):
        panel = tailcast.load_panel([save(table), save("<html>Too many requests", "DDD.csv")])
    assert list(panel) == list(wide)
    assert list(panel.unusable) == ["EMPTY", "PEG", "TYPO", "DDD"]
    assert "line 42" in panel.unusable["TYPO"] and "never changes" in panel.unusable["PEG"]
    assert "no values" in panel.unusable["EMPTY"]
    assert all(name in caplog.text for name in panel.unusable)


def test_what_stops_the_whole_panel(wide, save):
    with pytest.raises(tailcast.InputError, match="does not exist"):
        tailcast.load_panel([save(wide), "nowhere.csv"])
    with pytest.raises(tailcast.InputError, match="never changes"):
        tailcast.load_panel(wide * 0 + 1)
    with pytest.raises(tailcast.InputError, match="date_order"):
        tailcast.load_panel(save(wide[:8].to_csv(date_format="%d/%m/%Y")))


def test_each_file_is_read_once(wide, save, monkeypatch):
    calls, read_tables = [], parts.read_tables
    monkeypatch.setattr(
        parts, "read_tables", lambda *a, **k: calls.append(a) or read_tables(*a, **k)
    )
    assert len(tailcast.load_panel(save(wide))) == 3 and len(calls) == 1


def test_filled_holidays_and_weekends_are_dropped(wide):
    open_days = wide.drop(wide.index[[40, 77]])[["AAA", "BBB"]]
    assert_holds(tailcast.load_panel(open_days.reindex(wide.index).ffill()), open_days)
    coin = walks(["COIN"], 166, 1).set_axis(pd.date_range("2019-10-01", periods=166))
    mixed = open_days.join(coin, how="outer")
    assert_holds(tailcast.load_panel(mixed.ffill()[: coin.index[-1]]), mixed[: coin.index[-1]])


def test_prices_carried_beyond_a_series_span_are_dropped():
    prices = walks(["NEW", "OLD", "ALL"])
    prices.iloc[:40, 0] = prices.iloc[90:, 1] = np.nan
    assert_holds(tailcast.load_panel(prices.ffill().bfill()), prices)


def test_each_market_loses_only_its_own_holidays():
    prices = walks(["US1", "US2", "US3", "UK1", "UK2", "JP"], 600)
    prices.iloc[20::45, :3] = prices.iloc[31::50, 3:5] = prices.iloc[7::40, 5] = np.nan
    assert_holds(tailcast.load_panel(prices.ffill()), prices)


@pytest.mark.parametrize("series", [2, 3, 10])
def test_coarse_ticks_and_halts_are_no_holidays(series):
    prices = (walks(list("ABDEFGIJKM")[:series], 1500) * 2).round() / 2
    prices.iloc[100:130, 0] = prices.iloc[100, 0]
    assert (prices.diff() == 0).mean().min() > 0.1
    assert_holds(tailcast.load_panel(prices), prices)


def settings(files, **keywords):
    return SeriesSettings.parse({"files": files, **keywords})


def assert_single(files, **keywords):
    found, expected = ingest_panel(settings(files, **keywords)), ingest(settings(files, **keywords))
    assert found.single
    (prices,) = found.series.values()
    pd.testing.assert_frame_equal(prices.days, expected.days, check_exact=True)
    assert (prices.bars is None and expected.bars is None) or prices.bars.equals(expected.bars)
    return prices


def test_one_series_stays_one(days, bars, wide, save):
    assert_single([save(days.assign(ma5=days["close"].rolling(5).mean(), turnover=3.5))])
    assert_single([save(days.to_csv(header=False))])
    assert_single([save(days[["close", "volume"]].set_axis(["SPY", "Traded"], axis=1))])
    futures = ["Close Price", "Last Price", "Average Price", "Settle Price"]
    assert_single([save(walks(futures))])
    assert_single([save(wide)], symbol="BBB")
    assert_single([save(wide)], columns={"close": 3})
    assert_single([save(days[:35], "a_2015.csv"), save(days[25:], "a_2016.csv")])
    closes = bars["close"].groupby(bars.index.normalize()).last()
    assert_single([save(bars, "minutes.csv"), save(closes * 1.001, "official.csv")])
    measures = pd.DataFrame({"rv": 1e-4}, days.index)
    assert_single([save(days, "index.csv"), save(measures, "measures.csv")])
    prices = assert_single([save(days[:30], "old.csv"), save(days[30:], "new.csv")])
    assert any("joined as one series" in note.text for note in prices.notes)


def test_different_assets_are_never_joined(days, bars, save):
    other = walks(["close"], 60).set_axis(days.index)
    twin = days[["close"]] * 1.01
    for one, two in [(days, other), (days, twin), (bars, other), (days[:30], other[30:])]:
        found = ingest_panel(settings([save(one, "one.csv"), save(two, "two.csv")]))
        assert list(found.series) == ["one", "two"] and not found.single
    found = ingest_panel(settings([save(days[:30], "AA.csv"), save(days[30:], "BB.csv")]))
    assert list(found.series) == ["AA", "BB"]


def test_symbols_picked_from_one_file(wide, save):
    files = [{"path": save(wide), "symbol": name} for name in ("AAA", "CCC")]
    files.append(save(wide["BBB"], "BBB.csv"))
    assert_holds(tailcast.load_panel(files), wide)


def test_a_regressor_is_no_asset_and_serves_all(wide, days, save):
    vix = walks(["VIX"], seed=5)
    both = wide.join(vix)
    own_file = {
        "path": save(vix["VIX"].rename("Close"), "v.csv"),
        "columns": {"regressor": "Close"},
    }
    for panel in (
        tailcast.load_panel(both, columns={"regressor": "VIX"}),
        tailcast.load_panel(long(both), columns={"regressor": "VIX"}),
        tailcast.load_panel([save(wide), own_file]),
    ):
        assert_holds(panel, wide)
        for market in panel.values():
            assert market.daily["regressor"].equals(vix["VIX"].reindex(market.daily.index))
    assert_single([save(wide["AAA"], "AAA.csv"), own_file])
    assert_single([save(both[["AAA", "VIX"]])], columns={"regressor": "VIX"})
    owned = both[["AAA", "VIX"]].add_suffix("_close")
    assert_single([save(owned)], columns={"regressor": "VIX_close"})


def test_an_empty_column_of_closes_is_refused(wide):
    with pytest.raises(tailcast.InputError, match="no usable price"):
        tailcast.load(wide.assign(DDD=np.nan), columns={"close": "DDD"})


def test_world_agrees_with_an_independent_reading(real_data, pytestconfig):
    folder = real_data / "world"
    if not (folder / "expected.parquet").exists():
        pytest.skip("needs world/expected.parquet")
    world = yaml.safe_load((pytestconfig.rootpath / "workflow/datasets/world.yaml").read_text())

    def read(entry):
        files = [file if isinstance(file, dict) else {"path": file} for file in entry["files"]]
        files = [{**file, "path": folder / file["path"]} for file in files]
        return tailcast.load_panel(files, drop_days=entry.get("drop_days"))

    markets = {}
    for name, entry in world["series"].items():
        (markets[name],) = read(entry).values()
    for entry in world["panels"].values():
        panel = read(entry)
        markets |= {name: panel[x.get("symbol", name)] for name, x in entry["series"].items()}

    expected = pd.read_parquet(folder / "expected.parquet")
    assert set(markets) == set(expected["series"]) == set(world["studies"]["league"])
    for name, rows in expected.groupby("series", observed=True):
        daily = markets[name].daily
        assert np.array_equal(daily.index, rows["date"]), name
        returns = np.log(daily["close"]).diff()
        np.testing.assert_allclose(returns, np.log(rows["close"]).diff(), atol=1e-9, err_msg=name)
        assert daily["return"].isna().sum() <= 4  # the first, and after a day with only an rv
        if "rv" in daily:
            np.testing.assert_allclose(daily["rv"], rows["rv"], rtol=1e-9, err_msg=name)
