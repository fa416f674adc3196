"""What happens before and after Snakemake's jobs: the lock, the results folder and the console.

Snakemake's `onstart` hook is too late for this, because Snakemake has by then decided from the
results folder which jobs to run. Nor is the hook called in a module, for `--delete-all-output`,
or when there is nothing to do. So we wrap the two methods of Snakemake that change files. If a
later Snakemake does not let us, the hooks take over, with Snakemake's own console output.
"""

import atexit
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tailcast.errors import InputError
from tailcast.pipeline import console, folder, locks, preload
from tailcast.pipeline.plan import Plan
from tailcast.pipeline.snakemake_internals import Name, read, wrap, write
from tailcast.pipeline.targets import DATA_RULES, check_targets, checkpoint_files

_GRAPH_FLAGS = ("--dag", "--rulegraph", "--filegraph", "--d3dag")
_PARTIAL_GRAPH = (
    "This graph lacks most of the rules, because their jobs depend on what the price files hold. "
    "For the whole graph, first read the files with `--until realized_measures`, or with "
    "`--until portfolio` if you give weights."
)
_PARTIAL_DRY_RUN = (
    "With --until or --omit-from, a dry run may list too few jobs, because Snakemake loses track "
    "of those after a checkpoint. A real run does them all."
)


def checked(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call `function`. Bad input ends the run with its message and no traceback."""
    with _without_traceback():
        return function(*arguments)


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        console.stop(str(error))


def is_main_snakefile(workflow: Any, home: Path) -> bool:
    """False if another workflow has imported ours as a module."""
    main = read(workflow, Name.MAIN_SNAKEFILE)
    return main is None or Path(main).parent.resolve() == home.resolve()


class Supervisor:
    """The Snakefile makes one, and calls its `on_start` and `on_success` from the hooks."""

    def __init__(self, workflow: Any, plan: Plan) -> None:
        self._workflow, self._plan = workflow, plan
        self._is_module = not is_main_snakefile(workflow, plan.home)
        self._is_wrapped = False

        _avoid_spaces_in_interpreter()
        if locks.superseded():
            console.stop("This job's run was stopped, and another has taken over.")
        if read(workflow, Name.IS_MAIN_PROCESS):  # a cluster's job reads the Snakefile too
            wrap(workflow, Name.EXECUTE, self._execute)
            wrap(workflow, Name.DELETE_OUTPUT, self._delete_output)
        wants_graph = any(word.startswith(_GRAPH_FLAGS) for word in sys.argv)
        if wants_graph and not checked(self._files_are_read):
            console.say(_PARTIAL_GRAPH)

    def on_start(self) -> None:
        if self._is_wrapped:
            return
        until_exit = ExitStack()
        atexit.register(until_exit.close)
        with _without_traceback():
            until_exit.enter_context(locks.claimed(Path(self._plan.folder)))
            if moved := folder.prepare(self._plan):  # the chosen jobs may have counted on them
                raise InputError(f"{moved} Now repeat this command.")

    def on_success(self) -> None:
        if not self._is_wrapped:
            console.show_answer(self._plan, self._rules_with_jobs())

    def _execute(self, execute: Callable[[], Any], keywords: dict[str, Any]) -> Any:
        executor = getattr(keywords.get(Name.EXECUTOR), "common_settings", None)
        if executor is None:
            return execute()
        self._is_wrapped = True
        with _without_traceback():
            self._check_targets()
            if executor.dryrun_exec:
                if self._is_partial():
                    console.say(_PARTIAL_DRY_RUN)
                return execute()
            if executor.touch_exec:
                return self._touch(execute)
            if executor.local_exec:
                preload.start_server()
                # With a limit, each finished job leaves a timer that wakes the scheduler every
                # second from then on. That costs CPU time, and up to a second at the end.
                write(self._workflow, Name.JOB_RATE_LIMIT, None)
            with locks.claimed(Path(self._plan.folder)):
                self._run(execute)
            return None

    def _run(self, execute: Callable[[], Any]) -> None:
        if moved := folder.prepare(self._plan):
            console.say(moved)
        forced = self._read(Name.FORCE_RUN) or ()
        # As a module, the rule may have a prefix.
        if self._read(Name.FORCE_ALL) or any(rule.endswith("estimate") for rule in forced):
            folder.discard_fits(self._plan)
        if self._is_module:
            execute()
            return
        is_verbose = self._read(Name.VERBOSE) or self._read(Name.PRINT_COMMANDS)
        with console.reporting(Path(self._plan.folder, "logs"), with_bar=not is_verbose):
            if self._is_partial():
                self._execute_part(execute)
            else:
                execute()
        console.show_answer(self._plan, self._rules_with_jobs())

    def _touch(self, execute: Callable[[], Any]) -> Any:
        """`--touch` marks existing results as up to date. It makes and moves nothing."""
        plan = self._plan
        if not folder.has_current_layout(plan) or not self._files_are_read():
            raise InputError(
                f"--touch: {plan.folder} has no results of this version yet. Run without --touch."
            )
        with locks.claimed(Path(plan.folder)):
            if other := folder.other_origin(plan):
                raise InputError(
                    f"--touch: {plan.folder} holds results from {other}, which this run does not "
                    "read. Run without --touch. Fits on the same prices are not repeated."
                )
            return execute()

    def _delete_output(self, delete: Callable[[], Any], keywords: dict[str, Any]) -> Any:
        if keywords.get(Name.DRY_RUN):
            return delete()
        with _without_traceback(), locks.claimed(Path(self._plan.folder)):
            result = delete()
            if keywords.get(Name.DRY_RUN) is False and keywords.get(Name.ONLY_TEMPORARY) is False:
                folder.discard_fits(self._plan)
            return result

    def _check_targets(self) -> None:
        """Do this before anything is written or moved."""
        targets = self._read(Name.TARGETS)
        if self._is_module or targets is None:
            return
        rules = [rule.name for rule in self._read(Name.RULES) or ()]
        check_targets(targets, rules, self._plan)
        if targets:
            write(self._workflow, Name.TARGETS, {*targets, *checkpoint_files(targets, self._plan)})

    def _is_partial(self) -> bool:
        has_limits = self._read(Name.UNTIL) or self._read(Name.OMIT_FROM)
        return bool(has_limits) and self._read(Name.TARGETS) is not None

    def _execute_part(self, execute: Callable[[], Any]) -> None:
        """Make `--until` and `--omit-from` work in spite of the checkpoints.

        Snakemake finds the later rules' jobs only after the data rules have run. Even then it
        skips those whose outputs no remaining job needs. So we first ask for the data rules'
        outputs, and at the end for the outputs that are still missing.
        """
        targets, until = self._read(Name.TARGETS), self._read(Name.UNTIL) or set()

        def execute_with(targets: Any, until: Any) -> None:
            write(self._workflow, Name.TARGETS, targets)
            write(self._workflow, Name.UNTIL, until)
            execute()

        if set(until) - set(DATA_RULES) and (files := self._checkpoint_files()):
            execute_with(set(files), until=set())
        execute_with(targets, until)
        jobs = self._read(Name.JOBS) or ()
        if missing := {str(file) for job in jobs for file in job.output if not Path(file).exists()}:
            execute_with(missing, until=set())
        elif self._read(Name.JOBS) is not None and not jobs:
            console.say("No job of this run is within the limits of --until and --omit-from.")

    def _read(self, name: Name) -> Any:
        return read(self._workflow, name)

    def _rules_with_jobs(self) -> set[str]:
        return {job.name for job in self._read(Name.JOBS) or ()}

    def _checkpoint_files(self) -> list[str]:
        return checkpoint_files(self._read(Name.TARGETS) or (), self._plan)

    def _files_are_read(self) -> bool:
        return all(Path(file).exists() for file in self._checkpoint_files())


def _avoid_spaces_in_interpreter() -> None:
    """Snakemake puts `sys.executable` into shell commands without quotes.

    If its path needs quotes, we give the bare file name and put its folder first on PATH. That
    works whether or not a later Snakemake adds the quotes.
    """
    if re.search(r"[^\w@%+=:,./\\-]", sys.executable):
        interpreter = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(interpreter.parent), *os.get_exec_path()])
        sys.executable = interpreter.name
