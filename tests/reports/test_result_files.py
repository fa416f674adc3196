"""The CSV writer gives the same bytes as Arrow's own."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv

from tailcast.reports import result_files
from tailcast.reports.result_files import write_csv, write_rows


def awkward_table(rows):
    rng = np.random.default_rng(0)
    floats = [0.0, -0.0, 1.0, 0.1, 1e-7, 1e22, 5e-324, np.nan, np.inf, None]

    def drawn(values, kind):
        return pa.array([values[i] for i in rng.integers(len(values), size=rows)], kind)

    return pa.table(
        {
            "var": pa.array(rng.normal(size=rows), mask=rng.random(rows) < 0.1),
            "window": drawn([1000], pa.int64()),
            "note": drawn(['say "a, b"', "", "two\nlines", "沪", None], pa.large_string()),
            "status": drawn(["ok", "bound", None], pa.string()).dictionary_encode(),
            "nothing": pa.nulls(rows),
            "return": drawn(floats, pa.float64()),
            "sample": drawn(["out"], pa.string()),
            "es": drawn(floats, pa.float64()),
            "in_set": drawn([True, False, None], pa.bool_()),
            "tail": drawn(["lower"], pa.string()),
        }
    )


@pytest.mark.parametrize("rows", [0, 1, 250])
def test_the_text_is_that_of_arrow(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(result_files, "ROWS_AT_ONCE", 100)
    table = awkward_table(rows)
    write_rows([table, table], table.schema, tmp_path / "a.csv")
    lines = io.BytesIO()
    csv.write_csv(table, lines, csv.WriteOptions(include_header=False))
    header = ",".join(table.column_names).encode() + b"\n"
    assert (tmp_path / "a.csv").read_bytes() == header + 2 * lines.getvalue()


def test_dates_have_no_time_and_names_are_no_formulas(tmp_path):
    dates = pd.to_datetime(["2020-01-02", "2020-01-03"])
    write_csv(pd.DataFrame({"series": ["=A1", "B"], "date": dates}), tmp_path / "a.csv")
    expected = ["series,date", '"\'=A1",2020-01-02', '"B",2020-01-03']
    assert (tmp_path / "a.csv").read_text().splitlines() == expected


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_a_column_that_one_series_lacks_is_left_empty(tmp_path, suffix, read):
    full = pa.table({"var": [0.1], "var_points": [2.0], "model": ["a"]})
    write_rows([full.drop_columns("var_points"), full], full.schema, tmp_path / f"a.{suffix}")
    np.testing.assert_array_equal(read(tmp_path / f"a.{suffix}")["var_points"], [np.nan, 2])
