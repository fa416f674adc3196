"""What a run prints: one progress bar, then the answer or the cause of a failure."""

import json
import logging
import shutil
import sys
import textwrap
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from tailcast.errors import FAILURE
from tailcast.pipeline.plan import Plan

if TYPE_CHECKING:
    from tqdm import tqdm

_LAYOUT = "tailcast {percentage:3.0f}% {bar} {n} of {total} jobs, {elapsed}"
_SECONDS_BETWEEN_LINES = 30
_REMARKS_SHOWN = 5
_SNAKEMAKE_LOGGER = logging.getLogger("snakemake.logging")
_GREETINGS = ("Assuming unrestricted", "Config file ")

_has_explained_stop = False


@contextmanager
def reporting(logs: Path, with_bar: bool) -> Iterator[None]:
    """Show a progress bar in place of Snakemake's output, and explain a failure of the run."""
    started, progress = time.time(), _Progress()
    handlers = _console_handlers() if with_bar else []
    for handler in handlers:
        handler.filters.insert(0, progress)  # first, so that `--quiet` hides no record from it
        progress.start()
    try:
        try:
            yield
        finally:
            progress.close()
            for handler in handlers:
                handler.removeFilter(progress)
    except Exception:
        causes = _logged_failures(logs, started)
        for cause in causes:
            say(cause)
        if causes or _has_explained_stop:
            sys.exit(1)
        for handler in handlers:  # we know no cause, so let Snakemake give its account
            for record in progress.errors:
                handler.handle(record)
        raise


def _console_handlers() -> list[logging.Handler]:
    return [
        handler
        for handler in _SNAKEMAKE_LOGGER.handlers
        if getattr(handler, "stream", None) in (sys.stdout, sys.stderr)
    ]


class _Progress(logging.Filter):
    """Turns Snakemake's log records into a progress bar.

    Warnings pass, and errors are kept for the end of the run. Snakemake's log file still gets
    every record.
    """

    def __init__(self) -> None:
        super().__init__()
        self._bar: tqdm | None = None
        self._quarters_shown, self._shown_at = 0, time.monotonic()
        self.errors: list[logging.LogRecord] = []

    def filter(self, record: logging.LogRecord) -> bool:
        # Snakemake's interface for logger plugins defines these two fields of a progress record.
        done, total = getattr(record, "done", None), getattr(record, "total", None)
        if done is not None and total:
            self._show(done, total)
        if record.levelno >= logging.ERROR:
            self.errors.append(record)
        if record.levelno != logging.WARNING:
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
        self._bar.total, self._bar.n = total, done  # the total grows once the files are read
        self._bar.refresh()

    def start(self) -> None:
        if sys.stderr.isatty():
            self._move_bar(0, 1)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


def hush_greetings() -> None:
    """Hide two lines that Snakemake logs before a run begins. If it rewords them, they show."""
    _SNAKEMAKE_LOGGER.addFilter(lambda record: not str(record.msg).startswith(_GREETINGS))


def say(text: str) -> None:
    over_the_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{over_the_bar}tailcast: {text}", file=sys.stderr, flush=True)


def stop(reason: str) -> NoReturn:
    """End the run. Snakemake's scheduler would swallow a message given to `sys.exit`."""
    global _has_explained_stop
    _has_explained_stop = True
    say(reason)
    sys.exit(1)


def _logged_failures(logs: Path, since: float) -> list[str]:
    """The causes of failure in the jobs' log files, which are visible from a cluster too."""
    recent = (path for path in sorted(logs.rglob("*.log")) if path.stat().st_mtime >= since)
    texts = (path.read_text(encoding="utf-8", errors="replace") for path in recent)
    causes = (text.partition(FAILURE)[2].strip() for text in texts)
    return list(dict.fromkeys(cause for cause in causes if cause))


def show_answer(plan: Plan, rules: Collection[str]) -> None:
    print(_wrapped(_answer(plan, rules)), flush=True)


def _answer(plan: Plan, rules: Collection[str]) -> list[str]:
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
    """The models that failed on past days only, which the lines about tomorrow do not name."""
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


def _wrapped(lines: list[str]) -> str:
    """On a terminal, break long lines between words."""
    if sys.stdout.isatty():
        width = shutil.get_terminal_size().columns
        lines = [textwrap.fill(line, width, break_on_hyphens=False) for line in lines]
    return "\n".join(lines).strip("\n")
