"""The config key `formats`, through the workflow."""

import pandas as pd
import pytest

from running import QUICK, planned, snakemake, write_config, write_panel
from samples import ROOT
from tailcast import InputError, backtest
from tailcast.pipeline.plan import make_plan

TABLES = ("forecasts", "backtests", "mcs", "diebold_mariano")


@pytest.fixture
def folder(tmp_path):
    write_panel(tmp_path / "p.csv", "AB")
    studies = {"league": {"models": ["simple", "historical"]}}
    write_config(tmp_path, prices="p.csv", studies=studies, **QUICK)
    return tmp_path


@pytest.mark.whole_run
def test_each_format_holds_the_same_rows_and_the_other_is_removed(folder):
    league = folder / "results/p/league"

    def run(formats, suffix):
        target = f"results/p/league/forecasts.{suffix}"
        snakemake(folder, target, "--config", f"formats=[{formats}]")
        return {path.name: path.read_bytes() for path in league.iterdir() if path.is_file()}

    both = run("csv, parquet", "parquet")
    assert set(both) == {f"{name}.{suffix}" for name in TABLES for suffix in ("csv", "parquet")}
    for name in TABLES:
        dates = ["date"] if name == "forecasts" else False
        text = pd.read_csv(league / f"{name}.csv", parse_dates=dates)
        stored = pd.read_parquet(league / f"{name}.parquet")
        pd.testing.assert_frame_equal(
            stored, text.fillna({"note": ""}), check_dtype=False, rtol=1e-12, atol=0
        )
    forecasts = pd.read_parquet(league / "forecasts.parquet")
    assert forecasts["date"].dtype.kind == "M"
    assert set(backtest(forecasts, simulations=0)["series"]) == {"A", "B"}

    for suffix in ("parquet", "csv"):
        assert run(suffix, suffix) == {name: both[name] for name in both if name.endswith(suffix)}
    assert not planned(folder, "results/p/league/mcs.csv")


def test_a_file_in_a_format_that_is_not_listed_is_refused(folder):
    printed = snakemake(folder, "--dry-run", "results/p/league/mcs.parquet", succeeds=False)
    assert 'because `formats` is [csv]. Add --config "formats=[parquet]"' in printed
    assert "Traceback" not in printed


@pytest.mark.parametrize(
    ("formats", "message"),
    [(["parqet"], "'parquet'"), ("parquet", r"\[parquet\]"), ([], "formats")],
)
def test_bad_formats_are_refused(formats, message):
    with pytest.raises(InputError, match=message):
        make_plan({"formats": formats}, ROOT)
