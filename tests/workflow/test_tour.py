"""The tour of the manual, followed step by step."""

import re
import shlex
import sys

import pytest

from running import finish, read
from samples import ROOT

pytestmark = pytest.mark.whole_run
STEP = re.compile(r"(?:Save\s[^`]*`([\w.]+)`[^:]*:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def test_the_tour(tmp_path):
    printed, commands = "", 0
    for file, language, text in STEP.findall(
        (ROOT / "docs/learn/tour.md").read_text(encoding="utf-8")
    ):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "text":
            assert printed.split() == text.split()
        else:
            assert language == "sh"
            for line in text.splitlines():
                program, *arguments = shlex.split(line)
                start = {"python": [sys.executable], "tailcast": [sys.executable, "-m", "tailcast"]}
                printed = finish([*start[program], *arguments], tmp_path)
                commands += 1

    assert commands == 7
    assert "ewma-t" in printed and "gamma" in printed and "WTI" in printed
    assert set(read(tmp_path / "results/prices/league/forecasts.csv")["series"]) == {
        "SP500",
        "Nasdaq",
        "WTI",
    }
    assert "ewma-t" in set(read(tmp_path / "results/book/league/forecasts.csv")["model"])
    assert len(read(tmp_path / "results/book/league/contributions.csv")) == 3 * 3
