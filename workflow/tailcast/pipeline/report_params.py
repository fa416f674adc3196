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


def about(plan: Plan, sample: StudySeries) -> Config:
    described = plan.data.describe(sample.entry.name)
    return {
        "name": sample.entry.name,
        "label": described.label,
        "asset_class": described.asset_class,
        "simulated": described.simulated,
        "warnings": sample.entry.doubts,
    }


def results(plan: Plan, schedule: Schedule) -> Config:
    """What a study's tables and figures need to know."""
    study, question = schedule.settings, schedule.settings.question
    series = {
        sample.entry.key: about(plan, sample)
        | {"paper": sample.paper, "other_vendor": sample.other_vendor}
        | {"window": sample.period.window}
        for sample in schedule.samples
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
    placed = [(name, sample) for name, samples in schedule.batches.items() for sample in samples]
    files = {
        step: [f"{steps}/{name}/{file.format(key=sample.entry.key)}" for name, sample in placed]
        for step, file in STEP_FILES.items()
    }
    return files | {"market": [sample.market(plan.folder) for _, sample in placed]}


def pnl_config(plan: Plan) -> Config:
    return {key: plan.config[key] for key in ("pnl", "seed", "simulations")}


def record(plan: Plan, schedules: Iterable[Schedule]) -> Config:
    """What the report says of the run itself."""
    samples = {sample.entry.key: sample for each in schedules for sample in each.samples}
    series = [
        about(plan, sample)
        | {"market": sample.market(plan.folder), "checksums": sample.entry.checksums}
        for sample in samples.values()
    ]
    studies = {name: plan.config["studies"][name] for name in plan.run}
    return {
        "name": plan.folder.removeprefix("results/"),
        "config": plan.config | {"studies": studies},
        "series": series,
    }
