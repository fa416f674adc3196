"""What a run prints: one progress bar, then the answer or the cause of a failure."""

import json
import logging
import shutil
import sys
import textwrap
import time
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from tailcast.errors import FAILURE
from tailcast.pipeline.plan import Plan

if TYPE_CHECKING:
    from tqdm import tqdm

_LAYOUT = "tailcast {percentage:3.0f}% {bar} {n} of {total} jobs, {elapsed}"
_SECONDS_BETWEEN_LINES = 30
_REMARKS_SHOWN = 5
# Snakemake's closing remarks on a failure, which the cause itself makes needless.
_ECHOES = ("At least one job did not", "Exiting because", "Shutting down", "Removing output files")


class Progress(logging.Filter):
    """Stands between Snakemake and the console, and turns its messages into a progress bar.

    Snakemake's own log file still gets them all.
    """

    def __init__(self) -> None:
        super().__init__()
        self._bar: tqdm | None = None
        self._quarters_shown, self._shown_at = 0, time.monotonic()
        self.held_back: list[str] = []  # Snakemake's accounts of failed jobs

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if event == "progress":
            self._show(record.__dict__["done"], record.__dict__["total"])
        if record.levelno < logging.WARNING or any(echo in text for echo in _ECHOES):
            return False
        if event in ("job_error", "group_error") or "CalledProcessError" in text:
            self.held_back.append(text)
            return False
        if self._bar is not None:
            self._bar.clear()
        return True

    def _show(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            self._move_bar(done, total)
            return
        quarters, now = 4 * done // total, time.monotonic()
        if self._quarters_shown < quarters < 4 and now - self._shown_at > _SECONDS_BETWEEN_LINES:
            self._quarters_shown, self._shown_at = quarters, now
            say(f"{done} of {total} jobs are done.")

    def _move_bar(self, done: int, total: int) -> None:
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(bar_format=_LAYOUT, total=total, leave=False, mininterval=0)
        self._bar.total, self._bar.n = total, done  # reading the files tells how many jobs remain
        self._bar.refresh()

    def start(self) -> None:
        if sys.stderr.isatty():
            self._move_bar(0, 1)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


def hush_greetings() -> None:
    """Snakemake says these before a run begins, and they tell a user nothing."""
    logging.getLogger("snakemake.logging").addFilter(
        lambda record: not str(record.msg).startswith(("Assuming unrestricted", "Config file "))
    )


def say(text: str) -> None:
    over_the_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{over_the_bar}tailcast: {text}", file=sys.stderr, flush=True)


def failures(logs: Path, since: float) -> list[str]:
    """The causes that jobs have logged. On a cluster, a job's own console is out of sight."""
    recent = (path for path in sorted(logs.rglob("*.log")) if path.stat().st_mtime >= since)
    texts = (path.read_text(encoding="utf-8", errors="replace") for path in recent)
    causes = (text.partition(FAILURE)[2].strip() for text in texts)
    return list(dict.fromkeys(cause for cause in causes if cause))


def answer(plan: Plan, rules: Collection[str]) -> list[str]:
    """The closing lines of a run whose targets needed `rules`."""
    folder = Path(plan.folder)
    lines: list[str] = []
    if "validate_pnl" in rules:
        lines += _lines(folder / "pnl/steps/answer.txt")
    is_about_tomorrow = plan.data.own or plan.run == ["league"] or "render_report" not in rules
    if "next_day" in rules and is_about_tomorrow:
        lines += _lines(folder / "league/steps/answer.txt")
    if "contributions" in rules:
        lines += _lines(folder / "league/steps/contributions.txt")
    page = folder / "league/steps/tables.json"
    if {"next_day", "tables"} <= set(rules) and page.exists():
        league = json.loads(page.read_text(encoding="utf-8"))
        for series, warnings in league["warnings"].items():
            lines += [f"Warning on {series}: {warning}" for warning in warnings]
        lines += _left_out_of_the_league(league["left_out"], "\n".join(lines))
        if not plan.data.own:
            lines += ["", *league["headline"]]
    has_report = {"render_report", "validate_pnl"} & set(rules)
    closing = f"Report: {plan.folder}/report.html" if has_report else f"Results: {plan.folder}"
    return [*lines, "", closing] if lines else [closing]


def _left_out_of_the_league(reasons: Mapping[str, list[str]], said: str) -> list[str]:
    """What failed on earlier days only, and so is not in the answer for tomorrow."""
    lines = [
        f"Left out of the league on {series}: {reason}"
        for series, own in reasons.items()
        for reason in own
        if reason not in said
    ]
    if len(lines) > _REMARKS_SHOWN:
        lines[_REMARKS_SHOWN:] = [f"... and {len(lines) - _REMARKS_SHOWN:,} more, in the report."]
    return lines


def _lines(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


def wrapped(lines: list[str]) -> str:
    """On a terminal, long sentences break between words."""
    if sys.stdout.isatty():
        width = shutil.get_terminal_size().columns
        lines = [textwrap.fill(line, width, break_on_hyphens=False) for line in lines]
    return "\n".join(lines).strip("\n")
