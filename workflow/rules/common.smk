# The plan of the run, and the helpers that the rules share.

import re
import sys
import time
from functools import partial
from pathlib import Path

from tailcast import InputError
from tailcast.pipeline import jobs
from tailcast.pipeline.config import studies_among
from tailcast.pipeline.plan import make_plan
from tailcast.pipeline.sources import source_digest
from tailcast.studies import STUDIES

HOME = Path(workflow.basedir)
ENVIRONMENT = str(HOME / "envs/environment.yaml")
STARTED = time.time()


def checked(function, *arguments):
    """Bad input ends the run with its message and no traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"tailcast: {error}")


PLAN = checked(make_plan, config, HOME)
TARGETS = checked(studies_among, sys.argv, STUDIES)
checked(PLAN.check_files, TARGETS or PLAN.studies)

OUT = Path(PLAN.folder)
SERIES = OUT / "series/{series}"
SAMPLE = OUT / "{study}/steps/{series}"
LOGS = OUT / "logs"
SPAN = ("window", "model_windows", "start", "end", "uses_measures")


wildcard_constraints:
    study="|".join(STUDIES),
    series=r"[\w-]+",
    family=r"[a-z_]+",
    part=r"\d+",
    file="|".join(map(re.escape, PLAN.sources)) or "none",


def code(script, *modules):
    """A digest of the package's files that a job runs: an edit reruns just the jobs it touches."""
    return lambda wildcards: source_digest(
        HOME / "scripts" / f"{script}.py",
        *(f"tailcast.{module}".format(**wildcards) for module in modules),
    )


def settings(*keys):
    return lambda wildcards: PLAN.settings(wildcards.study, wildcards.series, *keys)


def if_set(key, path):
    """An input that only the studies with this setting have."""
    return lambda wildcards: str(path).format(**wildcards) if settings(key)(wildcards)[key] else []


def study_steps(wildcards, study=None):
    """What the earlier rules made of each of a study's series."""
    study = study or wildcards.study
    paths = {"market": SERIES / "market.parquet", "notes": SAMPLE / "notes.json"}
    for name in ("forecasts", "backtests", "mcs", "pairs", "diagnostics"):
        paths[name] = SAMPLE / f"{name}.parquet"
    if study == "league":
        del paths["diagnostics"]
    return {
        name: [str(path).format(study=study, series=series) for series in PLAN.samples[study]]
        for name, path in paths.items()
    }


def published(wildcards):
    return [] if wildcards.study == "league" else HOME / f"report/published/{wildcards.study}.csv"


def estimates(wildcards):
    return expand(
        SAMPLE / "estimates/{family}.{part}.parquet",
        family=PLAN.families(wildcards.study),
        part=range(PLAN.config["parts"]),
        study=wildcards.study,
        series=wildcards.series,
    )


def estimate_settings(wildcards):
    return settings(*SPAN, "overnight", "seed", "parts")(wildcards) | {
        "models": PLAN.models(wildcards.study, wildcards.family)
    }


def oracle(wildcards):
    simulated = wildcards.study == "league" and PLAN.series[wildcards.series].simulate
    return OUT / "raw/simulated_truth.parquet" if simulated else []


def price_files(wildcards):
    return PLAN.series[wildcards.series].paths


def own_var(wildcards):
    file = settings("own_var")(wildcards)["own_var"]
    return [file["path"]] if file else []


def as_inputs(files):
    """Snakemake would take brackets in a file's name for placeholders; `stamps` watches those."""
    return lambda wildcards: [path for path in files(wildcards) if not re.search("[<>{}]", path)]


def stamps(files):
    """Size and time of the user's files. Snakemake alone would miss a swap for an older file."""
    return lambda wildcards: [
        f"{path.stat().st_size} {path.stat().st_mtime:.0f}"
        for path in map(Path, files(wildcards))
        if not path.is_relative_to(OUT / "raw") and path.exists()
    ]


def study_settings(wildcards, study=None):
    return PLAN.about(study or wildcards.study)


def study_results(study):
    names = ["forecasts.csv", "backtests.csv", "mcs.csv", "tables", "figures"]
    names += ["next_day.csv"] * (study == "league")
    return [OUT / study / name for name in names]


def start_run():
    checked(jobs.claim, OUT)


def print_results():
    print(f"Results: {OUT}" if TARGETS else f"Report: {OUT}/report.html")


def print_failures():
    for cause in jobs.failures(LOGS, STARTED):
        print(f"\ntailcast: {cause}", file=sys.stderr)
