"""Every name that we use in Snakemake and that its manual does not promise to keep.

A later Snakemake may rename any of them. Reading a missing name gives a default, and writing one
does nothing, so the run goes on without the convenience that needed it.
"""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from operator import attrgetter
from typing import Any


class Name(StrEnum):
    # Attributes of the Snakefile's `workflow` object
    EXECUTE = "execute"
    DELETE_OUTPUT = "delete_output"
    IS_MAIN_PROCESS = "is_main_process"
    MAIN_SNAKEFILE = "main_snakefile"
    RULES = "rules"
    JOBS = "dag.jobs"
    TARGETS = "dag_settings.targets"
    FORCE_ALL = "dag_settings.forceall"
    FORCE_RUN = "dag_settings.forcerun"
    UNTIL = "dag_settings.until"
    OMIT_FROM = "dag_settings.omit_from"
    VERBOSE = "output_settings.verbose"
    PRINT_COMMANDS = "output_settings.printshellcmds"
    JOB_RATE_LIMIT = "scheduling_settings.max_jobs_per_timespan"
    # Keyword arguments of `execute` and `delete_output`
    EXECUTOR = "executor_plugin"
    DRY_RUN = "dryrun"
    ONLY_TEMPORARY = "only_temp"


def read(workflow: Any, name: Name, default: Any = None) -> Any:
    try:
        return attrgetter(name)(workflow)
    except AttributeError:
        return default


def write(workflow: Any, name: Name, value: Any) -> None:
    *parents, attribute = name.split(".")
    try:
        owner = attrgetter(".".join(parents))(workflow) if parents else workflow
        getattr(owner, attribute)  # never create an attribute that Snakemake does not have
        setattr(owner, attribute, value)
    except AttributeError:
        pass


def wrap(workflow: Any, name: Name, wrapper: Callable[..., Any]) -> None:
    """Have Snakemake call `wrapper(call, keywords)` in place of a method.

    `call()` runs the method with the arguments that Snakemake gave it.
    """
    if method := read(workflow, name):

        def wrapped(*arguments: Any, **keywords: Any) -> Any:
            return wrapper(partial(method, *arguments, **keywords), keywords)

        write(workflow, name, wrapped)
