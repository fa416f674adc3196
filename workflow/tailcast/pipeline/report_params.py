"""The inputs and parameters of the rules that write result files, tables, figures and pages."""

from collections.abc import Iterable

from tailcast.pipeline.plan import Plan
from tailcast.pipeline.schedule import Schedule, StudySeries
from tailcast.pipeline.settings import Config

# What each series has in its batch's folder, and in which folder there.
STEP_FILES = {
    "notes": "forecasts/{key}.json",
    "forecasts": "forecasts/{key}.parquet",
    "backtests": "backtests/{key}.parquet",
    "mcs": "mcs/{key}.parquet",
    "pairs": "pairs/{key}.parquet",
    "diagnostics": "diagnostics/{key}.parquet",
}


def about(plan: Plan, series: StudySeries) -> Config:
    described = plan.data.describe(series.summary.name)
    return {
        "name": series.summary.name,
        "label": described.label,
        "asset_class": described.asset_class,
        "simulated": described.simulated,
        "warnings": series.summary.warnings,
    }


def results(plan: Plan, schedule: Schedule) -> Config:
    """What a study's tables and figures need to know."""
    study, question = schedule.settings, schedule.settings.question
    series = {
        each.summary.key: about(plan, each)
        | {"paper": each.paper, "other_vendor": each.other_vendor}
        | {"window": each.period.window}
        for each in schedule.series
    }
    return {
        "study": study.key,
        "series": series,
        "unusable": schedule.unusable,
        "own": plan.data.own,
        "models": list(study.models),
        "levels": list(question.levels),
        "tails": list(question.tails),
        "horizon": question.horizon or 1,
        "mcs_size": study.mcs_size,
        "calendar": study.request.calendar,
        "season": study.request.season,
        "seed": plan.config["seed"],
        "resamples": plan.config["resamples"],
    }


def step_files(plan: Plan, schedule: Schedule) -> dict[str, list[str]]:
    """For each step, what it made of each of the study's series."""
    steps = f"{plan.folder}/{schedule.settings.key}/steps"
    placed = [(name, each) for name, series in schedule.batches.items() for each in series]
    files = {
        step: [f"{steps}/{name}/{file.format(key=each.summary.key)}" for name, each in placed]
        for step, file in STEP_FILES.items()
    }
    return files | {"market": [each.market(plan.folder) for _, each in placed]}


def pnl_config(plan: Plan) -> Config:
    return {key: plan.config[key] for key in ("pnl", "seed", "simulations")}


def record(plan: Plan, schedules: Iterable[Schedule]) -> Config:
    """What the report says of the run itself."""
    by_key = {each.summary.key: each for schedule in schedules for each in schedule.series}
    series = [
        about(plan, each)
        | {"market": each.market(plan.folder), "checksums": each.summary.checksums}
        for each in by_key.values()
    ]
    studies = {name: plan.config["studies"][name] for name in plan.run}
    return {
        "name": plan.folder.removeprefix("results/"),
        "config": plan.config | {"studies": studies},
        "series": series,
    }
