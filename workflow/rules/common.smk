# The plan of the run, and the functions with which the rules look things up in it.

import re
from pathlib import Path

from tailcast.models.registry import label
from tailcast.pipeline import params, report_params, resources
from tailcast.reports import formats
from tailcast.studies import STUDIES, pages_package
from tailcast.pipeline.contents import PORTFOLIO, Contents
from tailcast.pipeline.plan import make_plan, paths_of, refuse_missing
from tailcast.pipeline.schedule import make_schedule
from tailcast.pipeline.supervision import checked
from tailcast.pipeline.user_files import as_inputs, stamps

PLAN = checked(make_plan, config, HOME)

ENVIRONMENT = str(HOME / "envs/environment.yaml")
PAGE_FILES = sorted(path for path in (HOME / "report").iterdir() if path.is_file())
OUT = Path(PLAN.folder)
LOGS = OUT / "logs"
GROUP = OUT / "series/{group}"  # files that are read together
BATCH = OUT / "{study}/steps/{batch}"  # series that are fitted and judged together
SCHEDULES = {}


wildcard_constraints:
    study="|".join(STUDIES),
    group="|".join(PLAN.groups) or "none",
    batch=r"\d+",
    part=r"\d+",
    file="|".join(map(re.escape, PLAN.data.downloads)) or "none",


def code(script, *modules):
    """`modules` are those of the study's own package that the script imports by name."""

    def digest(wildcards):
        named = [f"{pages_package(wildcards.study)}.{module}" for module in modules]
        labels = [label(name) for name in PLAN.studies[wildcards.study].models] if modules else []
        return params.watched([params.code(PLAN, script, named), labels])

    return digest


# Before the files are read


def source_files(wildcards):
    checked(refuse_missing, PLAN.files_to_supply([wildcards.group]))
    return as_inputs(paths_of(PLAN.groups[wildcards.group]))


def ingested(wildcards):
    return Contents.read(checkpoints.ingest.get(group=wildcards.group).output.contents)


def daily_and_sampled(wildcards):
    """Without bars there is nothing to sample."""
    has_bars = any(summary.bars for summary in ingested(wildcards).series)
    return str(GROUP / "sampled").format(**wildcards) if has_bars else []


def contents_files(study):
    return checked(PLAN.contents_files, study)


# After the files are read


def schedule(study):
    """The study's batches. Asking for them makes a job wait until the files are read."""
    if PLAN.has_portfolio:
        files = {"": checkpoints.portfolio.get().output.contents}
    else:
        files = {
            group: checkpoints.realized_measures.get(group=group).output.contents
            for group in checked(PLAN.groups_of, study)
        }
    if study not in SCHEDULES:
        contents = {group: Contents.read(file) for group, file in files.items()}
        SCHEDULES[study] = checked(make_schedule, PLAN, study, contents)
    return SCHEDULES[study]


def study_of(wildcards):
    return wildcards.get("study", "league")


def batch(wildcards):
    """The series of a job's batch. The rules for tomorrow take only those that have one."""
    if "study" in wildcards.keys():
        return schedule(wildcards.study).batches[wildcards.batch]
    return schedule("league").next_day_batches[wildcards.batch]


def markets(wildcards):
    return sorted({f"{each.folder(PLAN.folder)}/markets" for each in batch(wildcards)})


def tasks(make_task):
    """A job's series, each as `make_task` describes it."""
    return lambda wildcards: [
        make_task(PLAN, schedule(study_of(wildcards)), series) for series in batch(wildcards)
    ]


def code_with_models(script):
    def digest(wildcards):
        models = {name for series in batch(wildcards) for name in series.models}
        return params.code(PLAN, script, models=sorted(models))

    return digest


def for_study(function):
    return lambda wildcards: function(PLAN, schedule(study_of(wildcards)))


def cleaning(step):
    """The folder of calendar effects or seasons, in the studies that use them."""

    def folder(wildcards):
        study = study_of(wildcards)
        used = getattr(PLAN.studies[study].request, step)
        return expand(BATCH / step, study=study, batch=wildcards.batch) if used else []

    return folder


def parts(wildcards):
    return max(schedule(wildcards.study).parts(wildcards.batch), PLAN.config["parts"])


def fitted(wildcards):
    return expand(BATCH / "fitted.{part}", part=range(parts(wildcards)), **wildcards)


def fitted_tomorrow(wildcards):
    """The league's rows include tomorrow's. Waiting for them saves fitting those windows twice."""
    if wildcards.study == "league" and wildcards.batch in schedule("league").next_day_batches:
        return ancient(OUT / f"league/steps/tomorrow/{wildcards.batch}.parquet")
    return []


def oracle(wildcards):
    return sorted({task.oracle for task in tasks(params.risk_task)(wildcards) if task.oracle})


def own_var(wildcards):
    paths = [each.own_var["path"] for each in batch(wildcards) if each.own_var]
    checked(refuse_missing, dict.fromkeys(paths, ""))
    return as_inputs(paths)


def study_steps(wildcards):
    steps = ["forecasts", "backtests", "mcs", "pairs"]
    if wildcards.study != "league":
        steps.append("diagnostics")
    batches = schedule(wildcards.study).batches
    return expand(BATCH / "{step}", study=wildcards.study, batch=batches, step=steps)


def next_day_batches(suffix):
    return lambda wildcards: [
        OUT / f"league/steps/tomorrow/{name}.{suffix}"
        for name in schedule("league").next_day_batches
    ]


def book(wildcards):
    return checkpoints.portfolio.get().output.markets


def book_task(wildcards):
    league = schedule("league")
    return [params.next_day_task(PLAN, league, series) for series in league.series]


def as_given(value):
    """Snakemake would take brackets in a plain parameter for placeholders."""
    return lambda wildcards: value


def report_markets(wildcards):
    folders = {s.folder(PLAN.folder) for study in PLAN.run for s in schedule(study).series}
    return [f"{folder}/contents.json" for folder in sorted(folders)]


def published(wildcards):
    return [] if wildcards.study == "league" else HOME / f"report/published/{wildcards.study}.csv"


def contributions(wildcards):
    wanted = PLAN.has_portfolio and wildcards.study == "league"
    return OUT / "league/steps/contributions.parquet" if wanted else []


# What a job asks of a cluster


def base_memory(wildcards, attempt):
    return resources.base_memory(attempt)


def base_minutes(wildcards, attempt):
    return resources.base_minutes(attempt)


def reading_memory(wildcards, input, attempt):
    return resources.reading_memory(paths_of(PLAN.groups[wildcards.group]), attempt)


def batch_memory(wildcards, input, attempt):
    return resources.batch_memory(schedule(study_of(wildcards)), batch(wildcards), attempt)


def batch_minutes(wildcards, input, attempt):
    return resources.batch_minutes(batch(wildcards), attempt)


def study_memory(wildcards, input, attempt):
    study = SCHEDULES.get(wildcards.study)  # a dry run asks before the files are read
    return resources.batch_memory(study, study.series, attempt) if study else resources.BASE_MB


def study_minutes(wildcards, input, attempt):
    study = SCHEDULES.get(wildcards.study)
    return resources.study_minutes(study.series if study else [], attempt)


# Targets


def study_results(study):
    names = [*formats.file_names(PLAN.config["formats"]), "tables", "figures"]
    if study == "league":
        names.append("next_day.csv")
        if PLAN.has_portfolio:
            names.append("contributions.csv")
    return [OUT / study / name for name in names]


def study_target(study):
    return lambda wildcards: [*checked(PLAN.checkpoint_files, study), *study_results(study)]


def all_results(wildcards):
    if PLAN.pnl_file:
        return OUT / "report.html"
    read = [file for study in PLAN.run for file in checked(PLAN.checkpoint_files, study)]
    results = [file for study in PLAN.run for file in study_results(study)]
    return [*read, *results, OUT / "report.html"]
