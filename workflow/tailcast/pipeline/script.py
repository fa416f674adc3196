"""What all job scripts share: a quick start, a log file, and the report of a failure.

A script must import this module before any large library. The import hands the job over to the
run's preloading server, if there is one (see `preload.py`). It also pauses the garbage collector
until `run`, because importing libraries creates many objects and no garbage.
"""

import gc
import logging
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from tailcast.errors import FAILURE, InputError
from tailcast.memory import keep_freed_memory
from tailcast.pipeline.preload import hand_over_to_server
from tailcast.pipeline.settings import Task

logger = logging.getLogger("tailcast")
_series_in_hand: list[str] = []

gc.disable()
if hasattr(sys.modules["__main__"], "snakemake"):  # this process is a job
    hand_over_to_server()


def run(main: Callable[[Any], None], namespace: dict[str, Any]) -> None:
    """Call `main` with the `snakemake` object that Snakemake put in a script's globals."""
    from tailcast.pipeline.locks import as_job  # a job that hands over need not import filelock

    gc.freeze()
    gc.enable()
    keep_freed_memory()
    job = namespace["snakemake"]
    layout = "%(asctime)s %(message)s"
    logging.basicConfig(filename=job.log[0], filemode="w", format=layout, encoding="utf-8")
    logging.captureWarnings(True)
    logger.setLevel(logging.INFO)
    start_up = time.process_time()
    try:
        with as_job(job.output):
            _load_plugins(job)
            main(job)
    except Exception as error:
        logger.error("%s%s", FAILURE, _explained(job, error))
        sys.exit(1)
    seconds = time.process_time() - start_up
    logger.info(
        "%s done: start-up %.2f s, work %.2f s, memory %d MB",
        *(job.rule, start_up, seconds, _peak_megabytes()),
    )
    gc.freeze()  # skips a needless collection when Python exits


def each_series(tasks: Iterable[Task]) -> Iterator[Task]:
    """The tasks one by one. If the job fails, its message names the series that was in hand."""
    for task in tasks:
        _series_in_hand[:] = [task.name]
        logger.info("series %s", task.name)
        yield task
    _series_in_hand.clear()


def made(folder: str) -> Path:
    """Create a job's output folder, and return its path."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    return Path(folder)


def _load_plugins(job: Any) -> None:
    if files := job.config.get("plugins"):
        from tailcast.api.registering import load_plugins

        load_plugins([files] if isinstance(files, str) else files)


def _explained(job: Any, error: Exception) -> str:
    study = job.wildcards.get("study")
    places = [*(f"series {name}" for name in _series_in_hand)]
    if isinstance(error, InputError):
        cause = str(error)
        if cause.startswith(("window:", "start")):
            cause = f"studies.{study or 'league'}.{cause}"  # the key's full name in the config
        return f"{', '.join(places)}: {cause}" if places else cause
    places += [f"{key} {value}" for key, value in job.wildcards.items()]
    where = f" ({', '.join(places)})" if places else ""
    if isinstance(error, OSError) and error.strerror:
        return f"{job.rule}{where}: {error.strerror}: {error.filename or 'its output'}."
    return f"{job.rule}{where}: {traceback.format_exc()}"


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1e3
