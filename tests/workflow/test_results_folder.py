"""No result is lost to another file's run, a second run, or a job that outlived its own."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from running import read, snakemake, write_prices
from samples import ROOT
from tailcast import InputError
from tailcast.pipeline.folder import prepare
from tailcast.pipeline.locks import claimed
from tailcast.pipeline.plan import make_plan

SIMPLE = "studies={league: {models: [simple]}}"


def test_results_from_another_file_of_the_same_name_are_moved_aside(tmp_path):
    printed = {}
    for seed, name in enumerate(["AAPL", "MSFT"]):
        (tmp_path / name).mkdir()
        write_prices(tmp_path / name / "daily.csv", seed=seed)
        config = ["--config", f"prices={name}/daily.csv", SIMPLE]
        printed[name] = snakemake(tmp_path, "next_day", *config)
        if name == "AAPL":
            first = read(tmp_path / "results/daily/league/next_day.csv")
            (tmp_path / "results/daily/report.html").write_text("the first report")

    (aside,) = (tmp_path / "results").glob("daily-*")
    assert "moved" not in printed["AAPL"]
    assert f"AAPL/daily.csv. They were moved to results/{aside.name}" in printed["MSFT"]
    assert read(aside / "league/next_day.csv").equals(first)
    assert (aside / "report.html").exists()
    assert not (tmp_path / "results/daily/report.html").exists()
    assert not read(tmp_path / "results/daily/league/next_day.csv").equals(first)


def series(*names):
    return {"series": {name: {"files": [f"{name}.csv"]} for name in names}}


@pytest.mark.parametrize(
    ("first", "second", "moved"),
    [
        ({"prices": "a.csv"}, {"prices": "./a.csv", "seed": 1}, False),
        (series("a"), series("b"), True),
        (series("a"), series("a", "b"), False),
        (series("a", "b"), series("a"), True),
        (
            {"prices": "a.csv", "read": {"symbol": "X"}},
            {"prices": "a.csv", "read": {"symbol": "Y"}},
            True,
        ),
        ({"prices": "a.csv"}, {"prices": "a.csv", "weights": "equal"}, True),
        ({"prices": "a.csv", "weights": "x.csv"}, {"prices": "a.csv", "weights": "y.csv"}, True),
        ({"pnl": {"path": "a.ods", "sheet": 1}}, {"pnl": {"path": "a.ods", "sheet": 2}}, True),
        ({"data": "world"}, {"prices": "world.csv"}, True),
        ({"name": "x"}, {"name": "x", "data": "public"}, True),
    ],
)
def test_what_counts_as_other_files(first, second, moved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plans = [make_plan(config, ROOT) for config in (first, second)]
    report = Path(plans[0].folder, "report.html")
    report.parent.mkdir(parents=True)
    assert prepare(plans[0]) is None
    report.write_text("first")
    assert bool(prepare(plans[1])) == moved
    assert report.exists() != moved
    assert [path.read_text() for path in tmp_path.rglob("report.html")] == ["first"]


def touch(folder, *paths):
    for path in paths:
        Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, path).touch()


def test_the_stored_fits_stay_through_new_prices_and_a_moved_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    touch("results/a", "report.html", "fits/stored")
    for days, seed in [(420, 0), (421, 0), (421, 1)]:  # a new day, then corrected prices
        write_prices("a.csv", days, seed)
        assert prepare(make_plan({"prices": "a.csv"}, ROOT)) is None
    assert "moved" in prepare(make_plan({"prices": "data/a.csv"}, ROOT))
    assert list(Path().rglob("stored")) == [Path("results/a/fits/stored")]


def test_only_the_intermediate_files_of_earlier_versions_are_removed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = [
        *("series/a/market.parquet", "league/steps/a/estimates/garch.0.parquet"),  # 0.1
        *("series/a/markets/a.parquet", "league/steps/2/estimates/garch.1/a.parquet"),  # 0.2
        *("league/steps/2/forecasts/a.json", "league/steps/tomorrow/1.parquet"),
    ]
    kept = [
        *("report.html", "league/forecasts.csv", "league/tables/fits.csv", "raw/file.csv"),
        *("notes.json", "series/a/mine.csv", "league/steps/2/mine.parquet"),
    ]
    plan = make_plan({"prices": "a.csv"}, ROOT)
    touch(plan.folder, *old, *kept)
    assert prepare(plan) is None
    assert [path for path in old + kept if Path(plan.folder, path).exists()] == kept
    assert not Path(plan.folder, "league/steps/a").exists()

    touch(plan.folder, *old)  # now they are this version's
    prepare(plan)
    assert all(Path(plan.folder, path).exists() for path in old)


@pytest.mark.parametrize("flags", [[], ["--delete-all-output"]])
def test_nothing_touches_the_folder_of_a_live_run(flags, tmp_path):
    write_prices(tmp_path / "a.csv")
    with claimed(tmp_path / "results/a"):
        (tmp_path / "results/a/report.html").write_text("live")
        printed = snakemake(tmp_path, *flags, "--config", "prices=a.csv", succeeds=False)
    assert "Another run is writing to results/a" in printed and "Traceback" not in printed
    assert (tmp_path / "results/a/report.html").read_text() == "live"


def test_the_lock_ends_with_its_run(tmp_path):
    with claimed(tmp_path), pytest.raises(InputError, match="Another run"), claimed(tmp_path):
        pass
    with claimed(tmp_path):
        pass


def test_a_job_that_outlived_its_run_stops_before_the_next_begins(tmp_path):
    output = tmp_path / "output"
    program = (
        "import sys, time\n"
        "from tailcast.pipeline.locks import as_job\n"
        "with as_job(sys.argv[1:]), open(sys.argv[1], 'w', buffering=1) as file:\n"
        "    for _ in range(3000):\n"
        "        print(file=file)\n"
        "        time.sleep(0.01)\n"
    )
    with claimed(tmp_path):
        job = subprocess.Popen([sys.executable, "-c", program, output], env=dict(os.environ))
        while not output.exists():
            assert job.poll() is None
            time.sleep(0.01)
    with claimed(tmp_path):
        assert not output.exists()  # what it left half done
        assert job.wait(timeout=5) == 1
