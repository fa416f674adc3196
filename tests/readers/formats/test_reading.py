"""Formats, encodings and spellings; and the messages for what is ambiguous or wrong."""

import bz2
import gzip
import lzma
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load
from tailcast.readers.formats import parsing, table, unpacking


def grouped(frame, thousands, decimal):
    marks = str.maketrans(",.", thousands + decimal)
    return frame.map(lambda value: f"{value:,.2f}".translate(marks))


def with_row(frame, position, line):
    lines = frame.to_csv().splitlines()
    lines.insert(position, line)
    return "\n".join(lines)


FORMS = {
    "mark": lambda f: f.to_csv().encode("utf-8-sig"),
    "utf-16": lambda f: f.to_csv(sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda f: f.to_csv().encode("utf-16-be"),
    "cp1252": lambda f: f.to_csv(header=["Ouv.", "+ Haut", "+ Bas", "Clôture", "€"]).encode(
        "cp1252"
    ),
    "cp1251": lambda f: f.to_csv(header=["Откр.", "Макс.", "Мин.", "Цена", "Объём"]).encode(
        "cp1251"
    ),
    "big5": lambda f: f.to_csv(header=["開盤價", "最高價", "最低價", "收盤價", "量"]).encode(
        "cp950"
    ),
    "mac line ends": lambda f: f.to_csv(lineterminator="\r"),
    "mixed line ends": lambda f: f.to_csv(lineterminator="\r").replace("\r", "\r\n", 5),
    "doubled returns": lambda f: f.to_csv(lineterminator="\r\r\n"),
    "pipes": lambda f: f.to_csv(sep="|"),
    "aligned": lambda f: f.reset_index().to_string(index=False),
    "spaces after commas": lambda f: f.to_csv().replace(",", ", "),
    "trailing commas": lambda f: f.to_csv().replace("\n", ",\n").replace(",\n", "\n", 1),
    "decimal commas": lambda f: f.to_csv(sep=";", decimal=","),
    "quoted decimal commas": lambda f: f.to_csv(decimal=","),
    "thousands commas": lambda f: grouped(f, ",", ".").to_csv(),
    "thousands points": lambda f: grouped(f, ".", ",").to_csv(sep=";"),
    "thousands spaces": lambda f: grouped(f, "\u202f", ",").to_csv(sep=";"),
    "thousands apostrophes": lambda f: grouped(f, "'", ".").to_csv(sep=";"),
    "titles": lambda f: "Prices, 2015\nExported,2015-06-01,12\n\n" + f.to_csv() + "\nSource: me\n",
    "totals": lambda f: f.to_csv() + "Total,1,2,3,4,5\n",
    "empty rows": lambda f: with_row(f, 5, "\n,,,,,\n  "),
    "repeated header": lambda f: with_row(f, 30, "date,open,high,low,close,volume"),
    "newest first": lambda f: f[::-1].to_csv(),
    "shuffled": lambda f: f.sample(frac=1, random_state=0).to_csv(),
    "line breaks in cells": lambda f: f.assign(**{"a\nremark": "two\nlines"}).to_csv(),
    "capitals": lambda f: f.to_csv().upper(),
    "no header": lambda f: f.to_csv(header=False),
    "no header, close second": lambda f: f[["open", "close", "high", "low"]].to_csv(header=False),
    "row names": lambda f: f.reset_index().to_csv(index_label=False),
    "day first": lambda f: f.to_csv(date_format="%d/%m/%Y %H:%M"),
    "two-digit years": lambda f: f.to_csv(date_format="%d.%m.%y %H:%M"),
    "month names": lambda f: f.to_csv(date_format="%a %d-%b-%Y %H:%M"),
    "compact": lambda f: f.to_csv(date_format="%Y%m%d%H%M%S"),
    "iso": lambda f: f.to_csv(date_format="%Y-%m-%dT%H:%M:%S.000+0800"),
    "excel numbers": lambda f: f.set_axis(f.index.to_julian_date() - 2415018.5).to_csv(),
    "unix seconds": lambda f: f.set_axis(f.index.as_unit("s").astype(int)).to_csv(),
    "unix milliseconds": lambda f: f.set_axis(f.index.as_unit("ms").astype(int)).to_csv(),
    "gzip": lambda f: gzip.compress(f.to_csv().encode()),
    "bzip2": lambda f: bz2.compress(f.to_csv().encode()),
    "xz": lambda f: lzma.compress(f.to_csv().encode()),
    "parquet": lambda f: f.to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_give_the_same_series(form, days, bars, save, assert_same):
    for frame in (days, bars):
        assert_same(load(save(FORMS[form](frame))), load(frame))


@pytest.mark.parametrize(
    "form",
    ["mark", "decimal commas", "thousands points", "empty rows", "day first", "gzip", "utf-16"],
)
def test_the_fast_path_for_large_files_agrees(form, bars, save, assert_same, monkeypatch):
    monkeypatch.setattr(parsing, "TYPED_FROM_BYTES", 0)
    monkeypatch.setattr(unpacking, "CHUNK", 1000)
    assert_same(load(save(FORMS[form](bars))), load(bars))


def test_workbook(bars, tmp_path, assert_same):
    path, bars = tmp_path / "book.xlsx", bars[:144]
    split = bars.reset_index(drop=True).assign(Day=bars.index.normalize(), Time=bars.index.time)
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Prices"]}).to_excel(book, sheet_name="Cover")
        split.to_excel(book, sheet_name="Bars", startrow=3, startcol=1, index=False)
    assert_same(load(path), load(bars))
    with pd.ExcelWriter(path, mode="a") as book:
        (bars * 2).to_excel(book, sheet_name="Other")
    with pytest.raises(InputError, match=r"several sheets.*`sheet`.*'Bars' and 'Other'"):
        load(path)
    assert_same(load(path, sheet="Bars"), load(path, sheet=2))


@pytest.mark.parametrize("suffix", ["rda", "rds"])
def test_r_data_frame(suffix, days, tmp_path, assert_same):
    import rdata

    frame = days.reset_index().astype({"date": str, "volume": float}).astype({"date": object})
    path = tmp_path / f"prices.{suffix}"
    rdata.write_rda(path, {"prices": frame}) if suffix == "rda" else rdata.write_rds(path, frame)
    assert_same(load(path), load(days))


def test_several_files_and_archives(bars, save, tmp_path, assert_same):
    parts = [save(bars[200:], "late.csv"), save(bars[:250].to_csv(sep=";"), "early.txt")]
    assert_same(load(parts), load(bars))
    with zipfile.ZipFile(archive := tmp_path / "both.zip", "w") as out:
        out.writestr("a.csv", bars[:200].to_csv())
        out.writestr("b.csv", bars[200:].to_csv())
        out.writestr("__MACOSX/._a.csv", b"\0\5")
    assert_same(load(archive), load(bars))


def test_pandas_objects(days, assert_same):
    clean = load(days[["close"]])
    close = days["close"]
    for source in (
        close.rename(None),
        close.rename("SPX").reset_index(),
        close.to_period("D"),
        close.tz_localize("Asia/Tokyo"),
        close.set_axis(close.index.date),
        close.set_axis(close.index.strftime("%Y%m%d").astype(int)),
        close.astype("Float64"),
        close.astype(str),
    ):
        assert_same(load(source), clean)
    with pytest.raises(InputError, match="no column of dates"):
        load(close.reset_index(drop=True))


def test_columns_by_header_and_position(days, save, assert_same):
    path = save(days[["close", "low"]].to_csv(header=["Bid", "Ask"], index_label="When"))
    with pytest.raises(InputError, match=r"clearly the close among 'When', 'Bid' and 'Ask'"):
        load(path)
    for settings in ({"columns": {"close": "bid"}}, {"columns": {"close": 2}}, {"price": "Bid"}):
        assert_same(load(path, **settings), load(days["close"]))
    with pytest.raises(InputError, match="no column 'Mid'"):
        load(path, columns={"close": "Mid"})


def test_four_symbols_are_not_taken_for_a_bar(days, assert_same):
    close = days["close"]
    wide = pd.DataFrame({"W": close, "X": 1.4 * close, "Y": 0.9 * close, "Z": 1.1 * close})
    with pytest.raises(InputError, match="`symbol`"):
        load(wide)
    assert_same(load(wide, symbol="W"), load(close))


@pytest.mark.parametrize("header", ["code", "Firm"])
def test_stacked_symbols(header, days, save, assert_same):
    path = save(pd.concat([days.assign(**{header: "A"}), (days * 2).assign(**{header: "B"})]))
    with pytest.raises(InputError, match="`symbol`"):
        load(path)
    assert_same(load(path, symbol="A"), load(days))


def test_day_or_month_first(days, save):
    path = save(days[:5].to_csv(date_format="%m/%d/%Y"))
    with pytest.raises(InputError, match=r"line 2: '01/05/2015'.*`date_order`"):
        load(path)
    assert load(path, date_order="mdy").daily.index.equals(days.index[:5])


def test_decimals_or_thousands(save):
    path = save("date;close\n2015-01-05;1,234\n2015-01-06;1,250\n")
    with pytest.raises(InputError, match=r"'1,234'.*`decimal`"):
        load(path)
    assert load(path, decimal=",").daily["close"].tolist() == [1.234, 1.25]
    assert load(path, decimal=".").daily["close"].tolist() == [1234, 1250]


def test_duplicates(days, save, noted):
    assert noted(load(pd.concat([days, days[3:4]])), "repeated") == ["2015-01-08"]
    path = save(pd.concat([days, days[3:4] + 1]))
    with pytest.raises(InputError, match=r"2015-01-08 appears twice.*`duplicates`"):
        load(path)
    first, last = (load(path, duplicates=d).daily["close"].iloc[3] for d in ("first", "last"))
    assert (first, last) == (days["close"].iloc[3], days["close"].iloc[3] + 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2015-02-30,1,2,1,2,5", "line 31: '2015-02-30' is not a date"),
        ("0215-02-03,1,2,1,2,5", "line 31: the year of 0215-02-03"),
        (",1,2,1,2,5", "line 31: the date is missing"),
        ("2015-06-01,1,2,1,about 2,5", "line 31: 'close' is 'about 2'"),
        ("2015-06-01,1,2,1,1,002.5,5", "line 31 has 7 fields"),
        ('2015-06-01,1,2,1,2,"5', "line 31: a quote is never closed"),
    ],
)
def test_a_bad_row_is_named(line, message, days, save):
    with pytest.raises(InputError, match=re.escape(f"prices.csv, {message}")):
        load(save(with_row(days, 30, line)))


def test_an_open_quote_in_the_first_row(save):
    with pytest.raises(InputError, match="line 2"):
        load(save('date,close,a,b\n2015-01-05,1,",\n2015-01-06,2,3,4\n2015-01-07,2,3,4\n'))


def test_unquoted_thousands_are_refused(save):
    with pytest.raises(InputError, match="3 fields under 2 headers"):
        load(save("date,close\n2015-01-05,1,234.50\n2015-01-06,1,250.25\n"))


def test_a_cut_off_last_line_is_not_a_price(days, save):
    text = days.to_csv()
    market = load(save(text[: text.rindex(",") - 4]))
    assert market.daily.index.equals(days.index[:-1])
    assert any("cut off" in note.text for note in market.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"date,close\n", "no row with both"),
        (b"<!DOCTYPE html><p>Log in</p>", "web page"),
        (bytes(range(256)), "not a table"),
        (b"PAR1 and no more", "cannot be read as Parquet"),
        (b"PK\x03\x04 and no more", "cut off"),
        (gzip.compress(b"date,close\n" * 99, mtime=0)[:-9], "cut off"),
    ],
)
def test_what_is_no_table(content, message, save):
    with pytest.raises(InputError, match=message):
        load(save(content))


def test_missing_file(days, save, tmp_path):
    save(days)
    with pytest.raises(InputError, match=r"Did you mean 'prices\.csv'"):
        load(tmp_path / "price.csv")
    with pytest.raises(InputError, match="is a folder"):
        load(tmp_path)


def test_size_limits(days, save, tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10_000)
    monkeypatch.setattr(table, "MAX_ROWS", 50)
    large = b"0" * 20_000
    with zipfile.ZipFile(archive := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as out:
        out.writestr("a.csv", large)
    for path in (save(large), save(gzip.compress(large), "a.gz"), archive):
        with pytest.raises(InputError, match="the limit for one file"):
            load(path)
    for source in (days, save(days), save(days.to_parquet(), "a.parquet")):
        with pytest.raises(InputError, match="over the limit of 50"):
            load(source)


def test_daily_dates_and_time_zones(days, assert_same):
    east = days.tz_localize("Asia/Shanghai").tz_convert("UTC")
    assert_same(load(east, timezone="Asia/Shanghai"), load(days))
    assert_same(load(days.tz_localize("UTC"), timezone="America/New_York"), load(days))


def test_percent_returns(days, save):
    returns = np.log(days["close"]).diff().dropna().round(5)
    for column in (
        returns.map("{:.3%}".format).rename("return"),
        (100 * returns).rename("Return (%)"),
    ):
        assert load(save(column)).daily["return"].to_numpy() == pytest.approx(returns)
