"""Prepare the results folder for a run.

A folder holds the results of one set of input files. Results from other files are moved aside, and
the intermediate files of an earlier version of tailcast are removed.
"""

import json
import os
import re
import shutil
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from tailcast.pipeline.locks import JOBS, LOCK, TOKEN, remove
from tailcast.pipeline.plan import FITS, Plan, paths_of
from tailcast.pipeline.user_files import checksums

ORIGIN = ".origin.json"
FITS_KEPT_FOR = timedelta(days=90)
_LAYOUT = ".layout-0.3"  # an empty file, which the folders of versions 0.1 and 0.2 lack
# What the rules of 0.1 and 0.2 handed each other: folders, and the names of what lies in them.
_OLD_INTERMEDIATES = {
    "series/*": "checksums|ingested|contents|prices|sampled|markets?",
    "portfolio": "contents|markets",
    "*/steps/*": "calendar|season|estimates|forecasts|notes|backtests|mcs|pairs|diagnostics",
    "league/steps/tomorrow": r"\d+",
}
_CHOICES = ("symbol", "sheet", "columns", "price")  # read settings that pick a series from a file


def origin(plan: Plan) -> list[str]:
    """Describe the run's input. It goes by paths, so new or corrected prices do not change it."""
    if plan.pnl_file:
        given = plan.config["pnl"] if isinstance(plan.config["pnl"], dict) else {}
        details = [f"{key} {given[key]}" for key in ("sheet", "columns") if given.get(key)]
        return [", ".join([_place(plan.pnl_file), *details])]
    if not plan.data.own:
        return [f"the data set {plan.config['data']}"]
    items = []
    for source in plan.data.sources:
        for file in source.reading["files"]:
            settings = source.reading | file
            chosen = {key: _choice(key, settings.get(key)) for key in _CHOICES}
            details = [f"{key} {value}" for key, value in chosen.items() if value]
            items.append(", ".join([_place(file["path"]), *details]))
    if plan.has_portfolio:
        weights = [f"the weights in {_place(file)}" for file in plan.weights_files]
        return [*weights, *(f"a portfolio of {item}" for item in items)]
    return items


def _choice(key: str, value: object) -> object:
    if key == "columns" and isinstance(value, dict):
        return value.get("close") or value.get("return")
    return value


def _place(path: str) -> str:
    """The path relative to the working folder if possible, so that the project can be moved."""
    try:
        return Path(os.path.realpath(path)).relative_to(os.path.realpath(".")).as_posix()
    except ValueError:
        return os.path.realpath(path)


def prepare(plan: Plan) -> str | None:
    """Make the folder ready for this run. If results were moved, return a message for the user."""
    folder, message = Path(plan.folder), None
    if other := other_origin(plan):
        message = _move_aside(folder, other)
    if not has_current_layout(plan):
        _remove_old_intermediates(folder)
        (folder / _LAYOUT).touch()
    remove_unused_fits(Path(plan.store))
    (folder / ORIGIN).write_text(json.dumps(origin(plan)), encoding="utf-8")
    return message


def has_current_layout(plan: Plan) -> bool:
    """False for a new folder, and for one that only an earlier version has written to."""
    return Path(plan.folder, _LAYOUT).exists()


def other_origin(plan: Plan) -> str | None:
    """Describe an input of the folder's results that this run does not read, if there is one."""
    folder = Path(plan.folder)
    if (folder / ORIGIN).exists():
        before, now = json.loads((folder / ORIGIN).read_text(encoding="utf-8")), origin(plan)
        return next((item for item in before if item not in now), None)
    records = list(folder.glob("series/*/checksums.json"))  # written by version 0.1
    if records and not _came_from_the_same_files(plan, records):
        return "other files, or older versions of these"
    return None


def discard_fits(plan: Plan) -> None:
    shutil.rmtree(plan.store, ignore_errors=True)


def remove_unused_fits(store: Path) -> None:
    """Keep the store from growing without bound, as series, models and settings come and go.

    Files that differ only in their last suffix hold the blocks of one model's days. They stay or go
    together, because a nightly run uses only the last. Their age counts back from the store's
    latest use, so a long pause loses nothing.
    """
    files = [path for path in store.glob("*/*") if path.is_file()]
    last_use: dict[Path, float] = {}
    for path in files:
        blocks = path.with_suffix("")
        last_use[blocks] = max(path.stat().st_mtime, last_use.get(blocks, 0))
    too_old = max(last_use.values(), default=0) - FITS_KEPT_FOR.total_seconds()
    for path in files:
        if last_use[path.with_suffix("")] < too_old:
            path.unlink(missing_ok=True)
            with suppress(OSError):  # the series has other files
                path.parent.rmdir()


def _move_aside(folder: Path, came_from: str) -> str | None:
    """The store of fits stays. It is keyed by the prices, so a renamed file can still use it."""
    tables = [*folder.glob("*/*.csv"), *folder.glob("*/forecasts.parquet")]
    if not tables and not (folder / "report.html").exists():
        return None  # a run that never got as far as a result
    stamp = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    aside = folder.with_name(f"{folder.name}-until-{stamp}")
    while aside.exists():
        aside = aside.with_name(f"{aside.name}+")
    aside.mkdir()
    for path in list(folder.iterdir()):
        if path.name not in (LOCK, JOBS, TOKEN, FITS):
            path.rename(aside / path.name)
    return (
        f"{folder} held results from {came_from}. They were moved to {aside}. To give each run a "
        "folder of its own, set `name`."
    )


def _came_from_the_same_files(plan: Plan, records: list[Path]) -> bool:
    """Version 0.1 recorded only names and checksums."""
    if not plan.data.own:
        return Path(plan.folder).name == plan.config["data"] != "world"
    if plan.has_portfolio:
        return False
    paths = [path for path in paths_of(plan.data.sources) if Path(path).exists()]
    present = {checksum for _, checksum in checksums(paths)}
    recorded = (json.loads(record.read_text(encoding="utf-8")) for record in records)
    return all(checksum in present for pairs in recorded for _, checksum in pairs)


def _remove_old_intermediates(folder: Path) -> None:
    """Only the names that earlier versions wrote are removed, so a user's files stay."""
    for pattern, names in _OLD_INTERMEDIATES.items():
        for parent in [path for path in folder.glob(pattern) if path.is_dir()]:
            for path in list(parent.iterdir()):
                if re.fullmatch(rf"({names})(\.parquet|\.json)?", path.name):
                    remove(path)
            with suppress(OSError):  # it is not empty
                parent.rmdir()
