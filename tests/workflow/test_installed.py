"""The package as a wheel, outside the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest

import tailcast
from running import write_prices
from samples import ROOT
from tailcast.models.registry import MODELS

pytestmark = pytest.mark.whole_run


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the `tailcast` command of a freshly built wheel."""
    site = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site],
        cwd=ROOT,
        check=True,
    )
    zipfile.ZipFile(next(site.glob("*.whl"))).extractall(site)
    program = f"import tailcast.cli as c; assert str(c.HOME).startswith({str(site)!r}); c.main()"

    def run(*arguments, folder=site.parent):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, "-c", program, *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
        )

    return run


@pytest.mark.parametrize("command", [[], ["init"], ["run"], ["models"]])
def test_help_and_version(installed, command):
    assert installed(*command, "--help").stdout.startswith("usage: tailcast")
    assert installed(*command, "--version").stdout == f"tailcast {tailcast.__version__}\n"


def test_models_lists_what_each_needs(installed):
    lines = {line.split()[0]: line for line in installed("models").stdout.splitlines()[1:]}
    assert list(lines) == list(MODELS)
    assert "rv, rq" in lines["harq"] and "daily closes" in lines["garch-t"]


def test_init_and_run(installed, tmp_path):
    assert installed("init", tmp_path / "work").returncode == 0
    config = tmp_path / "work/config.yaml"
    config.write_text(config.read_text().replace("prices: null", "prices: a.csv"))
    assert "exists" in installed("init", config.parent).stderr
    write_prices(config.parent / "a.csv")
    run = installed(
        "run", "--config", "studies={league: {models: [simple, historical]}}", folder=config.parent
    )
    assert run.stdout.endswith("Report: results/a/report.html\n"), run.stderr
    assert "Historical" in (config.parent / "results/a/report.html").read_text()
