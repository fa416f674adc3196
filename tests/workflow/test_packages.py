"""Imports run one way through the packages."""

import re

from samples import ROOT

PACKAGES = [
    "errors", "memory", "checked_files", "sources", "readers", "data", "estimation",
    "distributions", "rolling", "models", "forecasting", "evaluation", "studies", "reports",
    "papers", "api", "pipeline", "training", "cli",
]  # fmt: skip
SOURCE = ROOT / "workflow/tailcast"


def test_no_package_imports_a_later_one():
    upward = []
    for path in SOURCE.rglob("*.py"):
        package = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        if package.startswith("__"):
            continue
        imported = re.findall(r"^\s*from tailcast\.(\w+)", path.read_text("utf-8"), re.MULTILINE)
        upward += [(path.name, x) for x in imported if PACKAGES.index(x) > PACKAGES.index(package)]
    assert not upward


def test_the_package_leaves_snakemake_to_the_command():
    pattern = re.compile(r"^\s*(from|import) snakemake", re.MULTILINE)
    importing = [p.name for p in SOURCE.rglob("*.py") if pattern.search(p.read_text("utf-8"))]
    assert importing == ["cli.py"]
