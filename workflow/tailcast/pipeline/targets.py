"""Check the targets on the command line, and find the data that they need."""

from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path

from tailcast.errors import InputError, suggestion
from tailcast.pipeline.plan import Plan, refuse_missing

# The rules that lead up to the checkpoints. The jobs of all others depend on what these find.
DATA_RULES = ("fetch", "simulate", "ingest", "sample_returns", "realized_measures", "portfolio")


def check_targets(targets: Collection[str], rules: Collection[str], plan: Plan) -> None:
    """Refuse a misspelt target, or one whose input files are missing."""
    for word in targets:
        is_known = word in rules or Path(word).exists()
        if not is_known and get_close_matches(word, rules, cutoff=0.7):
            raise InputError(f"There is no target '{word}'. {suggestion(word, rules)}")
    plan.check_files(_studies_behind(targets, plan))
    if plan.pnl_file:
        refuse_missing({plan.pnl_file: ""})


def checkpoint_files(targets: Collection[str], plan: Plan) -> list[str]:
    """The outputs of the data rules that `targets` need."""
    studies = _studies_behind(targets, plan)
    return [file for study in studies for file in plan.checkpoint_files(study)]


def _studies_behind(targets: Collection[str], plan: Plan) -> list[str]:
    """The studies whose data the targets need. A target is a rule's name or a file's path."""
    wanted = set()
    for target in targets or ["all"]:
        name, path, results = target, Path(target).resolve(), Path(plan.folder).resolve()
        if results in path.parents:
            name = path.relative_to(results).parts[0]
        if name in ("all", "render_report", "report.html", "scorecard.csv"):
            wanted.update(plan.run)
        else:
            wanted.add("league" if name in ("next_day", "contributions") else name)
    return [study for study in plan.studies if study in wanted]
