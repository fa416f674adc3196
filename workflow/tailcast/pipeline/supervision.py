"""What happens around Snakemake's work: the lock, the results folder and the console.

Snakemake's `onstart` and `onsuccess` cannot do this. They run after it has looked at the results
folder, and not at all for a module, for `--delete-all-output` or when there is nothing to do. So
`supervise` wraps the two methods of the workflow that change files.
"""

import logging
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import wraps
from pathlib import Path
from typing import Any

from tailcast.errors import InputError, suggestion
from tailcast.pipeline import console, folder, locks
from tailcast.pipeline.plan import Plan, refuse_missing


def checked(function: Callable[..., Any], *arguments: Any) -> Any:
    """Bad input ends the run with its message and no traceback."""
    with _without_traceback():
        return function(*arguments)


def supervise(workflow: Any, plan: Plan) -> None:
    _quote_interpreter()
    if not workflow.is_main_process:
        if locks.superseded():
            sys.exit("tailcast: this job's run was stopped, and another has taken over.")
        return
    execute, delete_output = workflow.execute, workflow.delete_output
    is_module = not workflow.modifier.is_main_snakefile()

    @wraps(execute)
    def supervised_execute(*arguments: Any, **keywords: Any) -> Any:
        with _without_traceback():
            if not is_module:
                _check_targets(workflow, plan)
            if keywords["executor_plugin"].common_settings.dryrun_exec:
                return execute(*arguments, **keywords)
            if keywords["executor_plugin"].common_settings.local_exec:
                # With a limit, each finished job leaves a timer that wakes the scheduler every
                # second from then on, until it takes a large share of a core.
                workflow.scheduling_settings.max_jobs_per_timespan = None
            with locks.claimed(Path(plan.folder)):
                if moved := folder.prepare(plan):
                    console.say(moved)
                if is_module:
                    return execute(*arguments, **keywords)
                with _on_the_console(workflow, plan):
                    return execute(*arguments, **keywords)

    @wraps(delete_output)
    def supervised_delete(*arguments: Any, **keywords: Any) -> Any:
        with _without_traceback(), locks.claimed(Path(plan.folder)):
            return delete_output(*arguments, **keywords)

    workflow.execute, workflow.delete_output = supervised_execute, supervised_delete


def _quote_interpreter() -> None:
    """Snakemake writes the interpreter's path into shell commands as it stands."""
    if Path(sys.executable).exists():  # and so is not quoted yet
        windows = os.name == "nt"
        quoted = (
            subprocess.list2cmdline([sys.executable]) if windows else shlex.quote(sys.executable)
        )
        sys.executable = quoted


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        console.say(str(error))  # Snakemake's scheduler would swallow the message of an exit
        sys.exit(1)


def _check_targets(workflow: Any, plan: Plan) -> None:
    """Before anything is written or moved."""
    targets = list(workflow.dag_settings.targets)
    names = [rule.name for rule in workflow.rules]
    for word in targets:
        _refuse_misspelt(word, names)
    studies = {study for target in targets or ["all"] for study in _studies_behind(target, plan)}
    plan.check_files([study for study in plan.studies if study in studies])
    if plan.pnl_file:
        refuse_missing({plan.pnl_file: ""})
    if targets:
        read = [file for study in studies for file in plan.checkpoint_files(study)]
        workflow.dag_settings.targets = {*targets, *read}


def _studies_behind(target: str, plan: Plan) -> list[str]:
    """Those whose data a target needs. It is a rule's name or a file's path."""
    name, path, results = target, Path(target).resolve(), Path(plan.folder).resolve()
    if results in path.parents:
        name = path.relative_to(results).parts[0]
    if name in ("all", "render_report", "report.html", "scorecard.csv"):
        return plan.run
    if name in ("next_day", "contributions"):
        name = "league"
    return [name] if name in plan.studies else []


def _refuse_misspelt(word: str, rules: Collection[str]) -> None:
    if word not in rules and not Path(word).exists() and get_close_matches(word, rules, cutoff=0.7):
        raise InputError(f"There is no target '{word}'. {suggestion(word, rules)}")


@contextmanager
def _on_the_console(workflow: Any, plan: Plan) -> Iterator[None]:
    settings, started = workflow.output_settings, time.time()
    progress = console.Progress()
    if not (settings.verbose or settings.printshellcmds):
        for handler in logging.getLogger("snakemake.logging").handlers:
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, progress)
                progress.start()
    try:
        yield
    except Exception:
        progress.close()
        causes = console.failures(Path(plan.folder, "logs"), started)
        for cause in causes or progress.held_back:
            console.say(cause)
        raise
    finally:
        progress.close()
    rules = {job.rule.name for job in workflow.dag.jobs}
    print(console.wrapped(console.answer(plan, rules)), flush=True)
