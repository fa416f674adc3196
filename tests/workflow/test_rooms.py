"""Imports run one way through the package."""

import re

from samples import ROOT

ROOMS = [
    "errors", "data", "estimation", "distributions", "rolling", "models", "evaluation", "reporting",
    "api", "pipeline", "training", "studies", "cli",
]  # fmt: skip
PACKAGE = ROOT / "workflow/tailcast"


def test_no_room_imports_a_later_one():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        room = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if room.startswith("__"):
            continue
        imported = re.findall(r"^\s*from tailcast\.(\w+)", path.read_text("utf-8"), re.MULTILINE)
        upward += [(path.name, x) for x in imported if ROOMS.index(x) > ROOMS.index(room)]
    assert not upward


def test_the_package_leaves_snakemake_to_the_command():
    pattern = re.compile(r"^\s*(from|import) snakemake", re.MULTILINE)
    importing = [p.name for p in PACKAGE.rglob("*.py") if pattern.search(p.read_text("utf-8"))]
    assert importing == ["cli.py"]
