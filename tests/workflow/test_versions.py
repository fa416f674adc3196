"""The files that state versions agree, and CI tests the newest versions that the caps allow."""

import re
import tomllib
from importlib.metadata import version

import pytest
import yaml

import tailcast
from samples import ROOT

CAPPED = ["llvmlite", "rdata", "snakemake"]
PINS = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "envs/requirements.txt").read_text(), re.M))
NEEDED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
RANGES = dict(re.fullmatch(r"([\w-]+)(.*)", each).groups() for each in NEEDED)
ENVIRONMENT = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())


def next_minor(release):
    major, minor = release.split(".")[:2]
    return f"{major}.{int(minor) + 1}"


def test_the_conda_environment_the_pins_and_the_package_agree():
    assert ENVIRONMENT["dependencies"][-1]["pip"] == [f"{name}=={v}" for name, v in PINS.items()]
    assert set(RANGES) == set(PINS)
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == tailcast.__version__


def test_the_conda_environment_names_real_channels_only():
    """conda would take `nodefaults` for a channel when Snakemake creates the environment."""
    assert ENVIRONMENT["channels"] == ["conda-forge"]


def test_only_packages_whose_private_names_we_use_are_capped():
    assert [name for name, allowed in RANGES.items() if "<" in allowed] == CAPPED


@pytest.mark.parametrize("name", CAPPED)
def test_the_pinned_and_the_installed_version_are_the_newest_under_the_cap(name):
    """`make test-oldest` leaves this file out."""
    cap = RANGES[name].partition("<")[2]
    assert next_minor(PINS[name]) == cap
    assert next_minor(version(name)) == cap


def test_the_snakefile_asks_for_the_same_lowest_snakemake():
    (lowest,) = re.findall(r'min_version\("(.*)"\)', (ROOT / "Snakefile").read_text())
    assert RANGES["snakemake"].startswith(f">={lowest},")
