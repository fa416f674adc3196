"""Each vendor's export, with no settings, gives the same series as a clean file.

The layouts imitate the vendors'; the prices are made up.
"""

import zipfile

import pandas as pd
import pytest

from tailcast import InputError, load

OHLC = "{open:.2f},{high:.2f},{low:.2f},{close:.2f}"
TABBED = OHLC.replace(",", "\t")
TDX_HEADER = "\t    开盘\t    最高\t    最低\t    收盘\t    成交量\t    成交额\n"


def export(frame, head, row, foot="", newest_first=False):
    frame = frame[::-1] if newest_first else frame
    records = frame.rename_axis("t").reset_index().to_dict("records")
    return head + "".join(row.format(n=n, **r) + "\n" for n, r in enumerate(records)) + foot


DAILY = {
    "yahoo": {
        "head": "Date,Open,High,Low,Close,Adj Close,Volume\n",
        "row": "{t:%Y-%m-%d},{open:.6f},{high:.6f},{low:.6f},{close:.6f},{low:.6f},{volume}",
    },
    "yahoo page": {
        "head": "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume\n",
        "row": "{t:%b %d, %Y}\t{open:,}\t{high:,}\t{low:,}\t{close:,}\t{low:,}\t{volume:,}",
        "foot": "Jan 05, 2015\t0.47 Dividend\n*Close price adjusted for splits.\n",
        "newest_first": True,
    },
    "yfinance download": {
        "head": "Price,Close,High,Low,Open,Volume\nTicker" + ",^GSPC" * 5 + "\nDate,,,,,\n",
        "row": "{t:%Y-%m-%d},{close},{high},{low},{open},{volume}",
    },
    "yfinance by ticker": {
        "head": "Ticker" + ",C" * 5 + "\nPrice,Open,High,Low,Close,Volume\nDate,,,,,\n",
        "row": "{t:%Y-%m-%d}," + OHLC + ",{volume}",
    },
    "yfinance history": {
        "head": "Date,Open,High,Low,Close,Volume,Dividends,Stock Splits\n",
        "row": "{t}+08:00," + OHLC + ",{volume},0.0,0.0",
    },
    "investing": {
        "head": '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n',
        "row": '"{t:%m/%d/%Y}","{close:,.2f}","{open:,.2f}","{high:,.2f}","{low:,.2f}",'
        '"1.5M","-0.31%"',
        "newest_first": True,
    },
    "investing german": {
        "head": '"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"\n',
        "row": '"{t:%d.%m.%Y}","{close}","{open}","{high}","{low}","","0,31%"',
        "newest_first": True,
    },
    "investing chinese": {
        "head": '"日期","收盘","开盘","高","低","交易量","涨跌幅"\n',
        "row": '"{t.year}年{t.month}月{t.day}日","{close:,}","{open:,}","{high:,}","{low:,}",'
        '"-","1%"',
        "newest_first": True,
    },
    "wind": {
        "head": "代码,名称,日期,前收盘价(元),开盘价(元),最高价(元),最低价(元),收盘价(元),"
        "成交额(百万)\n",
        "row": "000300.SH,沪深300,{t.year}/{t.month}/{t.day},1.00," + OHLC + ',"{volume:,}.00"',
        "foot": ",,,,,,,,\n\n数据来源：Wind,,,,,,,,\n",
        "encoding": "gbk",
    },
    "wind api": {
        "head": ",OPEN,HIGH,LOW,CLOSE,VOLUME\n",
        "row": "{t:%Y-%m-%d} 00:00:00.005," + OHLC + ",{volume}",
    },
    "tushare": {
        "head": ",ts_code,trade_date,close,open,high,low,pre_close,change,pct_chg,vol,amount\n",
        "row": "{n},000300.SH,{t:%Y%m%d},{close},{open},{high},{low},1.0,0.1,0.2,{volume},3.5",
        "newest_first": True,
    },
    "joinquant": {
        "head": ",open,close,high,low,volume,money\n",
        "row": "{t:%Y-%m-%d},{open},{close},{high},{low},{volume}.0,1.5e9",
    },
    "tongdaxin": {
        "head": "999999 上证指数 日线 不复权\n      日期" + TDX_HEADER,
        "row": "{t:%Y/%m/%d}\t" + TABBED + "\t{volume}\t1.00",
        "foot": "数据来源:通达信\n",
        "encoding": "gbk",
    },
    "tongdaxin commas": {
        "head": "999999 上证指数 日线 前复权\n      日期" + TDX_HEADER,
        "row": "{t:%m/%d/%Y}," + OHLC + ",{volume},1.00",
        "foot": "#数据来源:通达信\n",
        "encoding": "gbk",
    },
    "tongdaxin bare": {"head": "", "row": "{t:%Y%m%d} " + OHLC.replace(",", " ") + " {volume} 1.0"},
    "metatrader 4": {"head": "", "row": "{t:%Y.%m.%d},00:00," + OHLC + ",{volume}"},
    "metatrader 5": {
        "head": "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>\n",
        "row": "{t:%Y.%m.%d}\t" + TABBED + "\t{volume}\t0\t5",
    },
    "nasdaq": {
        "head": "Date,Close/Last,Volume,Open,High,Low\n",
        "row": "{t:%m/%d/%Y},${close},{volume},${open},${high},${low}",
    },
    "quantmod": {
        "head": '"GSPC.Open" "GSPC.High" "GSPC.Low" "GSPC.Close"\n',
        "row": '"{t:%Y-%m-%d}" ' + OHLC.replace(",", " "),
    },
}

INTRADAY = {
    "wind": {
        "head": "代码,名称,日期,开盘价(元),最高价(元),最低价(元),收盘价(元)\n",
        "row": "000300.SH,沪深300,{t:%Y-%m-%d %H:%M}," + OHLC,
        "foot": "\n\n数据来源：Wind\n",
        "encoding": "gbk",
    },
    "tushare": {
        "head": "ts_code,trade_time,close,open,high,low,vol,trade_date\n",
        "row": "000300.SH,{t},{close},{open},{high},{low},{volume},{t:%Y%m%d}",
        "newest_first": True,
    },
    "joinquant": {
        "head": ",time,code,open,close,high,low\n",
        "row": "{n},{t},000300.XSHG,{open},{close},{high},{low}",
    },
    "baostock": {
        "head": "date,time,code,open,high,low,close\n",
        "row": "{t:%Y-%m-%d},{t:%Y%m%d%H%M%S}000,sh.600000," + OHLC,
    },
    "tongdaxin": {
        "head": "999999 上证指数 5分钟线 不复权\n      日期\t    时间" + TDX_HEADER,
        "row": "{t:%Y/%m/%d}\t{t:%H%M}\t" + TABBED + "\t{volume}\t1.00",
        "foot": "数据来源:通达信\n",
        "encoding": "gbk",
    },
    "tongdaxin bare": {"head": "", "row": "{t:%Y-%m-%d},{t:%H%M}," + OHLC + ",{volume},1.00"},
    "tongdaxin unpadded": {"head": "", "row": "{t:%Y%m%d},{t.hour}{t:%M}," + OHLC + ",{volume}"},
    "tongdaxin chart": {
        "head": "      上证指数 (999999)\n\n      时间" + TDX_HEADER + "\n",
        "row": " {t:%Y/%m/%d-%H:%M}\t" + TABBED + "\t{volume}\t1.00\t",
        "encoding": "gbk",
    },
    "metatrader 4": {"head": "", "row": "{t:%Y.%m.%d},{t:%H:%M}," + OHLC + ",{volume}"},
    "metatrader 5": {
        "head": "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>\n",
        "row": "{t:%Y.%m.%d}\t{t:%H:%M:%S}\t" + TABBED + "\t{volume}\t0\t5",
    },
    "metatrader 5 chart": {
        "head": "",
        "row": "{t:%Y.%m.%d %H:%M}," + OHLC + ",{volume},0",
        "encoding": "utf-16",
    },
    "histdata": {"head": "", "row": "{t:%Y%m%d %H%M%S};" + OHLC.replace(",", ";") + ";0"},
    "histdata metastock": {"head": "", "row": "GRXEUR,{t:%Y%m%d%H%M}," + OHLC + ",0"},
    "stooq": {
        "head": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\n",
        "row": "^SHC,5,{t:%Y%m%d},{t:%H%M%S}," + OHLC + ",0",
    },
    "american spreadsheet": {
        "head": "Date,Open,High,Low,Close\n",
        "row": "{t.month}/{t.day}/{t:%y %I:%M %p}," + OHLC,
    },
    "blanks": {
        "head": "Date Time Open High Low Close\n",
        "row": "{t:%Y-%m-%d %H:%M} " + OHLC.replace(",", "  "),
    },
}


def saved(save, frame, layout):
    layout = dict(layout)
    encoding = layout.pop("encoding", "utf-8")
    return save(export(frame, **layout).replace("\n", "\r\n"), encoding=encoding)


@pytest.mark.parametrize("vendor", DAILY)
def test_daily_exports(vendor, days, save, assert_same):
    assert_same(load(saved(save, days, DAILY[vendor])), load(days))


@pytest.mark.parametrize("vendor", INTRADAY)
def test_intraday_exports(vendor, bars, save, assert_same):
    assert_same(load(saved(save, bars, INTRADAY[vendor])), load(bars))


@pytest.mark.parametrize("zone", ["America/New_York", "UTC"])
def test_yfinance_bars_across_daylight_saving(zone, make_bars, save, assert_same):
    bars = make_bars(["09:30-16:00"], stamps="start", first="2024-03-04")
    aware = bars.tz_localize("America/New_York").tz_convert(zone)
    head = "Price,Close,High,Low,Open,Volume\nTicker" + ",SPY" * 5 + "\nDatetime,,,,,\n"
    path = save(export(aware, head, "{t},{close},{high},{low},{open},{volume}"))
    assert_same(load(path), load(bars))
    assert_same(load(aware), load(bars))


def test_yfinance_with_two_tickers(days, save, assert_same):
    both = pd.concat({"AAA": days * 2, "BBB": days}, axis=1, names=["Ticker", "Price"])
    both = both.swaplevel(axis=1).sort_index(axis=1)
    for source in (both, save(both)):
        with pytest.raises(InputError, match=r"several symbols.*`symbol`.*AAA and BBB"):
            load(source)
        assert_same(load(source, symbol="BBB"), load(days))


def test_yahoo_null_rows_and_adjusted_close(days, save, noted):
    lines = export(days, **DAILY["yahoo"]).splitlines()
    lines[3] = "2015-01-07" + ",null" * 6
    path = save("\n".join(lines))
    assert noted(load(path), "no values") == ["2015-01-07"]
    adjusted = load(path, price="adj_close").daily
    assert adjusted["close"].tolist() == days["low"].drop("2015-01-07").tolist()
    assert adjusted["open_to_close"].to_numpy() == pytest.approx(load(path).daily["open_to_close"])


def test_wind_indicator_sheet(days, save, assert_same):
    head = (
        "国家,中国\n指标名称,沪深300指数\n频率,日\n单位,点\n指标ID,M0020209\n更新时间,2015-04-01\n"
    )
    path = save(export(days, head, "{t:%Y-%m-%d},{close}", "\n数据来源：Wind\n"), encoding="gbk")
    assert_same(load(path), load(days["close"]))


def test_tongdaxin_stamps_the_last_morning_bar_at_one(bars, save, assert_same):
    text = export(bars, **INTRADAY["tongdaxin bare"]).replace(",1130,", ",1300,")
    assert_same(load(save(text)), load(bars))


def test_histdata_archive_of_a_market_that_never_sleeps(make_bars, tmp_path):
    bars = make_bars(["00:00-24:00"], stamps="start").shift(-7, freq="h")  # opens Sunday 17:00
    with zipfile.ZipFile(path := tmp_path / "HISTDATA_COM_ASCII_EURUSD_M12015.zip", "w") as archive:
        archive.writestr("DAT_ASCII_EURUSD_M1_2015.csv", export(bars, **INTRADAY["histdata"]))
        archive.writestr("DAT_ASCII_EURUSD_M1_2015.txt", "Gap of 61s found at 20150105010100.")
    market = load(path)
    assert market.daily.index.equals(pd.bdate_range("2015-01-05", periods=12, unit="us"))
    assert (market.daily["intervals"] == 288).all()
    assert market.daily["close"].iloc[0] == bars.loc["2015-01-05 16:55", "close"]
