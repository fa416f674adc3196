"""Each rule's inputs and parameters. Here alone do typed settings turn into plain dicts.

A job gets just the settings that it uses, so that no other change reruns it.
"""

from collections.abc import Iterable
from dataclasses import asdict

from tailcast.models.registry import MODELS
from tailcast.pipeline.config import plain
from tailcast.pipeline.plan import Plan, paths_of
from tailcast.pipeline.schedule import Sample, Schedule
from tailcast.pipeline.settings import Config
from tailcast.pipeline.sources import file_digest, source_digest
from tailcast.pipeline.user_files import stamps
from tailcast.studies import STUDIES

# What each series has in its batch's folder, and in which folder there.
STEP_FILES = {
    "notes": "forecasts/{key}.json",
    "forecasts": "forecasts/{key}.parquet",
    "backtests": "backtests/{key}.parquet",
    "mcs": "mcs/{key}.parquet",
    "pairs": "pairs/{key}.parquet",
    "diagnostics": "diagnostics/{key}.parquet",
}


def code(plan: Plan, script: str, modules: Iterable[str] = (), models: Iterable[str] = ()) -> str:
    """A digest of the files that a job runs: an edit reruns just the jobs that it touches."""
    names = list(models)
    homes = sorted({*modules, *(module for name in names for module in MODELS[name].modules)})
    return source_digest(plan.home / f"scripts/{script}.py", *homes) + _plugin_digest(plan, names)


def reading_code(plan: Plan) -> str:
    """Of all three data steps. Snakemake notices too late that a checkpoint behind another
    checkpoint must run again, so any edit starts from `ingest`."""
    scripts = ("ingest", "sample_returns", "realized_measures")
    return "".join(code(plan, script) for script in scripts)


def fitting_code(plan: Plan, models: list[str]) -> str:
    """A fit does not depend on how its model looks further ahead."""
    homes = sorted({MODELS[name].modules[0] for name in models})
    return code(plan, "estimate", homes) + _plugin_digest(plan, models)


def _plugin_digest(plan: Plan, models: list[str]) -> str:
    return file_digest([file for file, names in plan.plugins.items() if set(names) & set(models)])


def ingest(plan: Plan, group: str) -> Config:
    sources = plan.groups[group]
    own = [path for path in paths_of(sources) if not path.startswith(f"{plan.folder}/raw/")]
    return {
        "sources": [asdict(source) for source in sources],
        "keys": {name: plan.keys[name] for source in sources for name in source.names},
        "lenient": plan.data.own and len(plan.data.sources) > 1,
        "stamps": stamps(own),
    }


def batch(plan: Plan, schedule: Schedule, samples: list[Sample]) -> Config:
    members = [asdict(sample.member(plan.folder)) for sample in samples]
    return plain({"members": members, "design": asdict(schedule.design)})


def fitting(plan: Plan, study: str, models: list[str]) -> Config:
    question = plan.studies[study].question
    per_level = any(MODELS[name].per_level for name in models)
    return {
        "models": models,
        "seed": plan.config["seed"],
        "parts": plan.config["parts"],
        "in_sample": [name for name in STUDIES[study].in_sample if name in models],
        "next_day": study == "league",
        "levels": list(question.levels) if per_level else [],
        "tails": list(question.tails) if per_level else [],
    }


def risk(plan: Plan, schedule: Schedule, samples: list[Sample]) -> Config:
    study = schedule.settings
    own_var = {sample.entry.key: sample.own_var for sample in samples if sample.own_var}
    return {
        "models": list(study.models),
        "seed": plan.config["seed"],
        "question": plain(asdict(study.question)),
        "in_points": STUDIES[study.key].in_points,
        "value": plan.config.get("value"),
        "simulated": [s.entry.key for s in samples if plan.data.describe(s.entry.name).simulated],
        "own_var": own_var,
        "stamps": stamps(file["path"] for file in own_var.values()),
    }


def night(plan: Plan, schedule: Schedule, samples: list[Sample]) -> Config:
    steps = f"{plan.folder}/league/steps"
    cleaned = schedule.design.calendar or schedule.design.season
    folders = {s.entry.key: f"{steps}/{schedule.batch_of(s)}" for s in samples if cleaned}
    return risk(plan, schedule, samples) | {"cleaned_in": folders}


def backtest(plan: Plan, study: str) -> Config:
    return {
        "seed": plan.config["seed"],
        "simulations": plan.config["simulations"],
        "squared_return": STUDIES[study].dq_squared_return,
        "check_units": False,  # a wild model is to be shown up, not to end the run
    }


def confidence_set(plan: Plan, study: str) -> Config:
    return {
        "seed": plan.config["seed"],
        "resamples": plan.config["resamples"],
        "size": plan.studies[study].mcs_size,
        "own_windows": list(plan.studies[study].design.model_windows),
        "finalists": list(STUDIES[study].finalists),
    }


def answer(plan: Plan, schedule: Schedule) -> Config:
    entries = [sample.entry for sample in schedule.samples]
    return {
        "doubts": {entry.name: entry.doubts for entry in entries if entry.doubts},
        "unusable": schedule.unusable,
        "due": [sample.entry.name for sample in schedule.samples if sample.reaches_the_last_day],
    }


def about(plan: Plan, sample: Sample) -> Config:
    described = plan.data.describe(sample.entry.name)
    return {
        "name": sample.entry.name,
        "label": described.label,
        "asset_class": described.asset_class,
        "simulated": described.simulated,
        "doubts": sample.entry.doubts,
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
        "value": plan.config.get("value"),
        "models": list(study.models),
        "levels": list(question.levels),
        "tails": list(question.tails),
        "horizon": question.horizon or 1,
        "mcs_size": study.mcs_size,
        "calendar": study.design.calendar,
        "season": study.design.season,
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
    return files | {"market": [sample.member(plan.folder).market for _, sample in placed]}


def pnl_config(plan: Plan) -> Config:
    return {key: plan.config[key] for key in ("pnl", "seed", "simulations")}


def record(plan: Plan, schedules: Iterable[Schedule]) -> Config:
    """What the report says of the run itself."""
    samples = {sample.entry.key: sample for each in schedules for sample in each.samples}
    series = [
        about(plan, sample)
        | {"market": sample.member(plan.folder).market, "checksums": sample.entry.checksums}
        for sample in samples.values()
    ]
    studies = {name: plan.config["studies"][name] for name in plan.run}
    return {
        "name": plan.folder.removeprefix("results/"),
        "config": plan.config | {"studies": studies},
        "series": series,
    }
