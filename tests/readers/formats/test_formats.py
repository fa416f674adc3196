"""Workbooks, and the files of R and Stata."""

import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailcast import InputError, load


@pytest.fixture
def workbook(days, tmp_path):
    def write(change=lambda sheet: None, replace=(b"", b"")):
        book = openpyxl.Workbook()
        for row in [("date", "close"), *days["close"].items()]:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "first.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "first.xlsx") as source,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as out,
        ):
            for part in source.namelist():
                assert part != "xl/worksheets/sheet1.xml" or replace[0] in source.read(part)
                out.writestr(part, source.read(part).replace(*replace))
        return tmp_path / "book.xlsx"

    return write


def test_a_wrong_dimension_and_a_stray_cell_do_no_harm(workbook, days, assert_same):
    for dimension in (b"A1:XFD1048576", b"A1:A1"):
        assert_same(load(workbook(replace=(b"A1:B61", dimension))), load(days["close"]))
    market = load(workbook(lambda sheet: sheet.cell(1_048_576, 16_384, "x")))
    assert_same(market, load(days["close"]))
    assert "XFD1048576" in str(market.notes)


def test_a_sheet_too_scattered_to_lay_out_is_refused(workbook):
    path = workbook(lambda sheet: [sheet.cell(900 * n, 90 * n, 1) for n in range(1, 99)])
    with pytest.raises(InputError, match="stray cells"):
        load(path)


def test_the_old_excel_format_up_to_its_last_row(days, tmp_path, assert_same):
    xlwt = pytest.importorskip("xlwt", reason="it writes the file")
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    sheet = book.add_sheet("prices")
    sheet.write(0, 0, "date")
    sheet.write(0, 1, "close")
    for row, (day, close) in enumerate(days["close"].items(), 1):
        sheet.write(row, 0, day, as_date)
        sheet.write(row, 1, close)
    sheet.write(65_535, 255, None, as_date)  # formatted but empty, which counts in the extent
    book.save(path := tmp_path / "old.xls")
    assert_same(load(path), load(days["close"]))

    whole, beyond = (struct.pack("<IIHH", 0, 65_536, 0, columns) for columns in (256, 500))
    path.write_bytes(path.read_bytes().replace(whole, beyond))
    with pytest.raises(InputError, match="over the limit"):
        load(path)


@pytest.mark.parametrize(("column", "rows"), [(2, range(2, 62)), (2, [40]), (1, range(3, 62))])
def test_formulas_that_were_never_calculated(column, rows, workbook):
    path = workbook(lambda sheet: [sheet.cell(row, column, "=1+1") for row in rows])
    with pytest.raises(InputError, match=f"row {rows[0]}: the formulas were never calculated"):
        load(path)


def test_such_formulas_in_a_column_that_is_not_read(workbook, days, assert_same):
    def add_column(sheet):
        for row in range(1, 62):
            sheet.cell(row, 3, "=1+1" if row > 1 else "remark")

    assert_same(load(workbook(add_column)), load(days["close"]))


@pytest.mark.parametrize("shown_as", ["yyyy-mm-dd", "General"])
def test_the_1904_date_system(shown_as, workbook, days, assert_same):
    def as_on_old_macs(sheet):
        sheet.parent.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
        for row, day in enumerate(days.index, 2):
            sheet.cell(row, 1, (day - pd.Timestamp("1904")).days).number_format = shown_as

    assert_same(load(workbook(as_on_old_macs)), load(days["close"]))


def test_a_sheet_of_contents_beside_the_data(workbook, days, assert_same):
    def add_contents(sheet):
        contents = sheet.parent.create_sheet("Contents", 0)
        contents.append(["Name", "Number of series", "Latest data for"])
        contents.append(["Sheet", 1, days.index[-1]])

    assert_same(load(workbook(add_contents)), load(days["close"]))


def test_a_workbooks_numbers_need_no_decimal_mark(workbook, days):
    def small_prices(sheet):
        for row in range(2, 62):
            sheet.cell(row, 2, (1200 + row) / 1000)

    for decimal in (None, ","):
        assert load(workbook(small_prices), decimal=decimal).daily["close"].iloc[0] == 1.202


def opendocument(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    with zipfile.ZipFile(path, "w") as out:
        out.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        out.writestr("META-INF/manifest.xml", "<manifest/>")
        out.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Prices">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_opendocument(days, tmp_path, assert_same):
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = "".join(
        f'<table:table-row><table:table-cell office:value-type="date" '
        f'office:date-value="{day:%Y-%m-%d}"/>{number.format(close)}{blanks}</table:table-row>'
        for day, close in days["close"].items()
    )
    rows += f'<table:table-row table:number-rows-repeated="1000000">{blanks}</table:table-row>'
    assert_same(load(opendocument(tmp_path / "a.ods", rows)), load(days["close"]))
    rows += f"<table:table-row>{blanks}{number.format(1)}</table:table-row>"
    with pytest.raises(InputError, match="stray cells"):
        load(opendocument(tmp_path / "b.ods", rows))


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version, days, tmp_path, assert_same):
    path = tmp_path / "prices.dta"
    days.astype("float32").to_stata(path, convert_dates={"date": "td"}, version=version)
    assert_same(load(path), load(days))


def serialized(value, **attributes):
    """A value as R's saveRDS writes it: numbers, texts or a list, with attributes."""

    def whole(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(word):
        return whole(0x40009, len(word)) + word.encode()

    if value is None:
        return whole(254)
    if isinstance(value[0], bytes):
        kind, body = 19, b"".join(value)
    elif isinstance(value[0], str):
        kind, body = 16, b"".join(map(text, value))
    elif isinstance(value[0], int):
        kind, body = 13, whole(*value)
    else:
        kind, body = 14, np.asarray(value, ">f8").tobytes()
    flags = kind + (0x200 if attributes else 0) + (0x100 if "class" in attributes else 0)
    pairs = b"".join(whole(0x402, 1) + text(name) + item for name, item in attributes.items())
    return whole(flags, len(value)) + body + (pairs + whole(254) if attributes else b"")


def r_matrix(frame, row_names=None, **attributes):
    names = serialized([serialized(row_names), serialized(frame.columns.tolist())])
    values = frame.to_numpy(float).ravel("F")
    body = serialized(values, dim=serialized(frame.shape), dimnames=names, **attributes)
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + body


def test_an_r_matrix_with_dates_as_row_names(days, save, assert_same):
    assert_same(load(save(r_matrix(days, days.index.astype(str).tolist()))), load(days))


def test_xts_and_zoo(days, bars, save, assert_same):
    for frame, zone in ((days, "UTC"), (days, "Asia/Shanghai"), (bars, "Asia/Shanghai")):
        seconds = frame.index.tz_localize(zone).as_unit("s").astype(int).to_numpy(float)
        index = serialized(seconds, tzone=serialized([zone]), tclass=serialized(["POSIXct"]))
        xts = r_matrix(frame.add_prefix("A."), index=index, **{"class": serialized(["xts", "zoo"])})
        assert_same(load(save(xts)), load(frame))
    numbers = (days.index - pd.Timestamp("1970")).days.to_numpy(float)
    index = serialized(numbers, **{"class": serialized(["Date"])})
    zoo = r_matrix(days, index=index, **{"class": serialized(["zoo"])})
    assert_same(load(save(zoo)), load(days))


@pytest.mark.parametrize("text", ['{\n"Last": "2015-01-05",\n"n": 2}', '[{"date": "2015-01-05"}]'])
def test_json_is_refused_as_json(text, save):
    with pytest.raises(InputError, match="holds JSON"):
        load(save(text))
