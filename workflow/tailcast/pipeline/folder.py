"""A results folder holds the results of one set of files. Those of others are moved aside."""

import json
import os
import shutil
from datetime import datetime
from pathlib import Path

from tailcast.pipeline.locks import JOBS, LOCK, TOKEN
from tailcast.pipeline.plan import Plan, paths_of
from tailcast.pipeline.user_files import checksums
from tailcast.studies import STUDIES

ORIGIN = ".origin.json"
_CHOICES = ("symbol", "sheet", "columns", "price")  # read settings that pick a series from a file


def origin(plan: Plan) -> list[str]:
    """What the results are about. A file keeps its identity as days are added to it."""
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
    """Relative where it can be, so that a project folder may be moved."""
    try:
        return Path(os.path.realpath(path)).relative_to(os.path.realpath(".")).as_posix()
    except ValueError:
        return os.path.realpath(path)


def prepare(plan: Plan) -> str | None:
    """Make the folder this run's. Returns what to tell the user, if results were moved."""
    folder, now = Path(plan.folder), origin(plan)
    earlier = [path for path in folder.iterdir() if path.name not in (LOCK, JOBS, TOKEN)]
    message = None
    if (folder / ORIGIN).exists():
        before = json.loads((folder / ORIGIN).read_text(encoding="utf-8"))
        if others := [item for item in before if item not in now]:
            message = _move_aside(folder, earlier, others[0])
    elif records := list(folder.glob("series/*/checksums.json")):  # written by version 0.1
        if _came_from_the_same_files(plan, records):
            _drop_old_steps(folder)
        else:
            message = _move_aside(folder, earlier, "other files, or older versions of these")
    (folder / ORIGIN).write_text(json.dumps(now), encoding="utf-8")
    return message


def _move_aside(folder: Path, earlier: list[Path], came_from: str) -> str | None:
    tables = [*folder.glob("*/*.csv"), *folder.glob("*/forecasts.parquet")]
    if not tables and not (folder / "report.html").exists():
        return None  # a run that never got as far as a result
    stamp = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    aside = folder.with_name(f"{folder.name}-until-{stamp}")
    while aside.exists():
        aside = aside.with_name(f"{aside.name}+")
    aside.mkdir()
    for path in earlier:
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


def _drop_old_steps(folder: Path) -> None:
    """What the rules handed each other, which this version lays out differently."""
    for steps in [folder / "series", *(folder / study / "steps" for study in STUDIES)]:
        shutil.rmtree(steps, ignore_errors=True)
