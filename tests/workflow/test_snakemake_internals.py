"""A run goes on if Snakemake renames any of the private names that we use."""

import shutil
from pathlib import Path

import pytest

from running import read, snakemake, write_config, write_prices
from samples import copy_of_the_workflow
from tailcast.pipeline.locks import claimed
from tailcast.pipeline.snakemake_internals import Name

pytestmark = pytest.mark.whole_run

INTERNALS = "workflow/tailcast/pipeline/snakemake_internals.py"
CONSOLE = "workflow/tailcast/pipeline/console.py"
OF_DELETING = [Name.DELETE_OUTPUT, Name.DRY_RUN, Name.ONLY_TEMPORARY]
TOMORROW = "results/a/league/next_day.csv"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return copy_of_the_workflow(tmp_path_factory.mktemp("home"))


@pytest.fixture
def rename(home):
    """Make our copy look for a name that Snakemake lacks, as if Snakemake had renamed it."""
    originals = {}

    def change(*names, file=INTERNALS):
        text = originals.setdefault(file, (home / file).read_text())
        for name in names:
            assert text.count(f'"{name}"') == 1
            text = text.replace(f'"{name}"', f'"{name}_renamed"')
        (home / file).write_text(text)
        shutil.rmtree((home / file).with_name("__pycache__"), ignore_errors=True)

    yield change
    for file, text in originals.items():
        (home / file).write_text(text)


@pytest.fixture
def folder(tmp_path):
    write_prices(tmp_path / "a.csv")
    write_config(tmp_path, prices="a.csv", studies={"league": {"models": ["simple"]}})
    return tmp_path


@pytest.mark.parametrize("name", [name for name in Name if name not in OF_DELETING])
def test_a_run_goes_on_without(name, rename, home, folder):
    rename(name)
    printed = snakemake(folder, "next_day", home=home, cores=1)
    assert len(read(folder / TOMORROW)) == 3
    assert "Results: results/a" in printed and "Traceback" not in printed


@pytest.mark.parametrize("name", OF_DELETING)
def test_deleting_goes_on_and_a_dry_run_stays_dry_without(name, rename, home, folder):
    rename(name)
    files = [folder / "results/a/report.html", folder / "results/a/fits/kept"]
    files[1].parent.mkdir(parents=True)
    for file in files:
        file.touch()
    snakemake(folder, "--delete-all-output", "--dry-run", home=home)
    assert all(map(Path.exists, files))
    snakemake(folder, "--delete-all-output", home=home)
    assert not files[0].exists()


def test_without_any_of_them_the_hooks_keep_the_lock_and_earlier_results(rename, home, folder):
    rename(*Name)
    rename("snakemake.logging", file=CONSOLE)
    with claimed(folder / "results/a"):
        printed = snakemake(folder, "next_day", home=home, succeeds=False)
    assert "Another run is writing" in printed and "Traceback" not in printed

    assert "Results: results/a" in snakemake(folder, "next_day", home=home)
    first = (folder / TOMORROW).read_bytes()
    write_prices(folder / "b.csv", seed=1)
    other = ["next_day", "--config", "prices=b.csv", "name=a"]
    assert "repeat this command" in snakemake(folder, *other, home=home, succeeds=False)
    (kept,) = folder.glob("results/a-until-*/league/next_day.csv")
    assert kept.read_bytes() == first


def test_another_logger_only_makes_the_console_noisier(rename, home, folder):
    rename("snakemake.logging", file=CONSOLE)
    printed = snakemake(folder, "next_day", home=home, cores=1)
    assert "checkpoint ingest" in printed and printed.endswith("Results: results/a\n")
