import subprocess
import sys
from datetime import date

import pytest
import yaml

from tailcast import InputError, load
from tailcast.readers.settings import SeriesSettings


def parse(text):
    return SeriesSettings.parse({"files": ["a.csv"]} | yaml.safe_load(text), "series.x")


def test_yaml_dates_and_base_60_times():
    settings = parse("{start: 2015-01-05, end: 20160104, session: [[9:30, 11:30], 13:00-15:00]}")
    assert (settings.start, settings.end) == (date(2015, 1, 5), date(2016, 1, 4))
    assert settings.session == ((570, 690), (780, 900))
    assert len(parse("missing_days: [2014-06-02, [2017-02-20, 2017-02-24]]").missing_days) == 6


def test_a_file_overrides_the_series():
    files = parse("{files: [a.csv, {path: b.csv, price: low}], price: high}").files
    assert [file.price for file in files] == ["high", "low"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sesion: 09:30-16:00", "series.x: unknown setting 'sesion'. Did you mean 'session'"),
        ("files: [{path: a, colums: {}}]", r"series.x.files\[0\].*Did you mean 'columns'"),
        ("files: [{path: a, minutes: 5}]", "holds for the whole series"),
        ("files: []", "at least one path"),
        ("columns: {clse: 2}", "Did you mean 'close'"),
        ("columns: {close: 0}", "from 1 up"),
        ("symbol: 000300", "series.x.symbol.*in quotes"),
        ("timezone: Berlin", "Did you mean 'Europe/Berlin'"),
        ("file_timezone: UTC", "needs `timezone`"),
        ("session: 09:30", "a start and an end"),
        ("session: [09:00-12:00, 11:00-15:00]", "overlap"),
        ("start: 5/1/2015", "not a date"),
        ("{start: 2016-01-01, end: 2015-01-01}", "after end"),
        ("minutes: 2.5", "whole number"),
        ("encoding: klingon", "not an encoding"),
    ],
)
def test_bad_settings(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_unknown_keyword():
    with pytest.raises(InputError, match="Did you mean 'timezone'"):
        load("a.csv", time_zone="UTC")


def test_settings_and_download_need_only_the_standard_library():
    modules = "tailcast.readers.settings, tailcast.readers.download"
    code = f"import sys, {modules}; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
