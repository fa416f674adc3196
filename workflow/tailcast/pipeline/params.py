"""Each rule's inputs and parameters. Here alone do typed settings turn into plain dicts.

A job gets just the settings that it uses, so that no other change reruns it.
"""

from collections.abc import Iterable
from dataclasses import asdict

from tailcast.models.registry import MODELS
from tailcast.pipeline.config import plain
from tailcast.pipeline.plan import Plan, paths_of
from tailcast.pipeline.schedule import Schedule, StudySeries
from tailcast.pipeline.settings import Config
from tailcast.sources import file_digest, source_digest
from tailcast.pipeline.user_files import stamps
from tailcast.studies import STUDIES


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


def batch(plan: Plan, schedule: Schedule, samples: list[StudySeries]) -> Config:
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


def risk(plan: Plan, schedule: Schedule, samples: list[StudySeries]) -> Config:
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


def night(plan: Plan, schedule: Schedule, samples: list[StudySeries]) -> Config:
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
