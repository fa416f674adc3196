"""The parameters of the rules from files to backtests.

Snakemake reruns a job when its parameters change. So a job gets just the settings that it uses,
and a hash of the code that it runs.
"""

from collections.abc import Iterable
from dataclasses import asdict, replace
from hashlib import sha256

from tailcast.models.registry import MODELS
from tailcast.pipeline.plan import Plan, paths_of
from tailcast.pipeline.schedule import Schedule, StudySeries
from tailcast.pipeline.settings import Config, Task
from tailcast.pipeline.user_files import stamps
from tailcast.sources import source_digest
from tailcast.studies import STUDIES

ORACLE_FILE = "raw/simulated_truth.parquet"


def code(plan: Plan, script: str, modules: Iterable[str] = (), models: Iterable[str] = ()) -> str:
    """A hash of a script, of all that it imports, and of the models that it runs."""
    used = [MODELS[name] for name in models]
    files = sorted({*modules, *(module for model in used for module in model.modules)})
    sources = source_digest(plan.home / f"scripts/{script}.py", *files)
    return watched([sources, *(model.definition for model in used)])


def watched(value: object) -> str:
    """A short text that changes whenever the `repr` of `value` does."""
    return sha256(repr(value).encode()).hexdigest()[:16]


def reading_code(plan: Plan) -> str:
    """Of all three data steps, so that any edit to them starts again from `ingest`.

    Snakemake notices too late that a checkpoint behind another checkpoint must run again.
    """
    scripts = ("ingest", "sample_returns", "realized_measures")
    return "".join(code(plan, script) for script in scripts)


def chosen(plan: Plan, study: str, *keys: str) -> Config:
    """These keys of the study, or else of the whole config. Those that are not set are omitted."""
    settings = plan.config | plan.config["studies"][study]
    return {key: settings[key] for key in keys if key in settings}


def ingest(plan: Plan, group: str) -> Config:
    sources = plan.groups[group]
    own = [path for path in paths_of(sources) if not path.startswith(f"{plan.folder}/raw/")]
    return {
        "sources": [asdict(source) for source in sources],
        "keys": {name: plan.keys[name] for source in sources for name in source.names},
        "lenient": plan.data.own and len(plan.data.sources) > 1,
        "stamps": stamps(own),
    }


def fitting_task(plan: Plan, schedule: Schedule, series: StudySeries) -> Task:
    request, summary = series.request, series.summary
    steps = f"{plan.folder}/{schedule.settings.key}/steps"
    return Task(
        name=summary.name,
        key=summary.key,
        market=series.market(plan.folder),
        request=request.for_fitting(),
        store=f"{plan.store}/{summary.key}",
        calendar=f"{steps}/{schedule.batch_of(series)}/calendar" if request.calendar else "",
        season=f"{steps}/{schedule.batch_of(series)}/season" if request.season else "",
    )


def risk_task(plan: Plan, schedule: Schedule, series: StudySeries) -> Task:
    study = schedule.settings
    has_oracle = study.key == "league" and plan.data.describe(series.summary.name).simulated
    one_day = not study.question.looks_ahead
    return replace(
        fitting_task(plan, schedule, series),
        request=series.request,
        in_points=STUDIES[study.key].in_points,
        value=plan.config.get("value"),
        oracle=f"{plan.folder}/{ORACLE_FILE}" if has_oracle and one_day else "",
        own_var=series.own_var,
        own_var_stamps=stamps([series.own_var["path"]] if series.own_var else []),
    )


def next_day_task(plan: Plan, schedule: Schedule, series: StudySeries) -> Task:
    task = risk_task(plan, schedule, series)
    return replace(task, request=replace(task.request, past=False), oracle="")


def backtest(plan: Plan, study: str) -> Config:
    return {
        **chosen(plan, study, "seed", "simulations"),
        "squared_return": STUDIES[study].dq_squared_return,
        "check_units": False,  # a wild model is to be shown up, not to end the run
    }


def confidence_set(plan: Plan, study: str) -> Config:
    return {
        **chosen(plan, study, "seed", "resamples"),
        "size": plan.studies[study].mcs_size,
        "own_windows": list(plan.studies[study].request.model_windows),
        "finalists": list(STUDIES[study].finalists),
    }


def answer(plan: Plan, schedule: Schedule) -> Config:
    summaries = [each.summary for each in schedule.series]
    unusable = dict(schedule.unusable)
    first_model = MODELS[schedule.settings.models[0]]
    for summary in (each.summary for each in schedule.series if not each.models):
        unusable[summary.name] = f"{first_model.name} {summary.inventory.obstacle(first_model)}."
    return {
        "warnings": {summary.name: summary.warnings for summary in summaries if summary.warnings},
        "unusable": unusable,
        "due": [each.summary.name for each in schedule.series if each.reaches_the_last_day],
    }
