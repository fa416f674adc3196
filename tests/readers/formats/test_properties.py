"""A file in any supported form reads back the same, and any bytes give a result or an InputError.

Set FUZZ_ROUNDS for a longer search.
"""

import bz2
import gzip
import io
import os
import random
import zipfile

import pytest

from tailcast import InputError, load

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
HEADERS = [
    "date open high low close volume",
    "Date SPX.Open SPX.High SPX.Low SPX.Close SPX.Volume",
    "日期 开盘价 最高价 最低价 收盘价 成交量",
    "Datum Eröffnung Hoch Tief Schluss Stück",
    "when a b d e f",
]
DATES = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y/%m/%d", "%Y年%m月%d日"]
PIECES = [
    *b', ; " - . : 0 -99 1e999 nan 9999999999999999999 24:00 2015-01-05 1/2/3 close date'.split(),
    *(b"\n", b"\r", b"\t", b" ", b"\0", b"\xff\xff\xff\x7f", "２元²".encode(), b"%", b"+25:00"),
]


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def written(frame, pick):
    """The frame as delimited text, in a form that `pick` chooses in every respect."""
    is_bars = frame.index[0] != frame.index[0].normalize()
    label, *headers = pick(HEADERS).split()
    text = frame[:: pick([1, -1])].to_csv(
        sep=pick(",;\t|"),
        decimal=pick(".,"),
        float_format=pick([None, "%.2f", "%.6f"]),
        date_format=pick(DATES) + (pick([" %H:%M", " %H:%M:%S", " %I:%M %p"]) if is_bars else ""),
        header=headers,
        index_label=label,
        quoting=pick([0, 1]),
    )
    text = pick(["", "Daily prices\n\n"]) + text + pick(["", "\n\n", "\nSource: mine\n"])
    data = text.replace("\n", pick(["\n", "\r\n", "\r"]))
    is_chinese = "日" in text
    pages = ["gb18030"] if is_chinese else ["cp1252"]
    if is_chinese and "ö" in text:
        pages = []
    data = data.encode(pick(["utf-8", "utf-8-sig", "utf-16", *pages]))
    return pick([bytes, bytes, gzip.compress, bz2.compress, lambda d: zipped({"a.csv": d})])(data)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 8])):
        start = rng.randrange(min(len(data), rng.choice([60, 300, 10**6])) + 1)
        piece = rng.choice([rng.choice(PIECES), rng.randbytes(1), b""])
        data[start : start + rng.choice([0, len(piece), len(piece), 10])] = piece
    return bytes(data[: rng.choice([None] * 9 + [rng.randrange(len(data) + 1)])])


def test_any_form_reads_back_the_same(days, make_bars, save, assert_same):
    frames = [days, make_bars(minutes=30, first="2015-01-12", days=4)]
    clean = [load(frame) for frame in frames]
    for seed in range(ROUNDS):
        path = save(written(frames[seed % 2], random.Random(seed).choice), f"{seed}.csv")
        assert_same(load(path), clean[seed % 2])


@pytest.mark.parametrize("form", ["text", "returns", "bars", "xlsx", "stata", "parquet", "r"])
def test_any_bytes_give_a_result_or_an_input_error(form, days, make_bars, save, tmp_path):
    frame, out = days[:25], io.BytesIO()
    if form == "xlsx":
        frame.to_excel(out)
        with zipfile.ZipFile(out) as book:
            parts = {name: book.read(name) for name in book.namelist()}
    elif form == "stata":
        frame.to_stata(out)
    elif form == "parquet":
        frame.to_parquet(out, compression=None)
    elif form == "r":
        import rdata

        table = frame.reset_index().astype({"date": str, "volume": float}).astype({"date": object})
        rdata.write_rds(tmp_path / "a.rds", table, compression=None)
        out.write((tmp_path / "a.rds").read_bytes())
    elif form == "returns":
        returns = frame["close"].pct_change().to_frame("ret").assign(rv=1e-4, rk=3.0)
        returns.set_axis(frame.index.as_unit("s").astype(int)).to_csv(out)
    elif form == "bars":
        frame = make_bars(minutes=60, first="2015-01-12", days=3)

    outcomes = set()
    for seed in range(ROUNDS if form in ("text", "bars") else ROUNDS // 3):
        rng = random.Random(seed)
        if form == "xlsx" and seed % 4:
            part = rng.choice(["xl/worksheets/sheet1.xml"] * 9 + list(parts))
            data = zipped({**parts, part: damaged(parts[part], rng)})
        else:
            data = damaged(out.getvalue() or written(frame, rng.choice), rng)
        try:
            market = load(save(data, f"{form}{seed % 50}"))
            assert market.daily.index.is_monotonic_increasing and market.daily.index.is_unique
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert "refused" in outcomes
