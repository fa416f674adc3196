"""What every job shares: a log, and a failure that reaches the console."""

import fcntl
import logging
import resource
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from tailcast.errors import InputError

FAILURE = "FAILED: "
_held: list[IO[str]] = []


def run(main: Callable[[Any], None], namespace: dict[str, Any]) -> None:
    """Call `main` with the `snakemake` object that Snakemake put in a script's globals."""
    job = namespace["snakemake"]
    logging.basicConfig(filename=job.log[0], filemode="w", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    logger = logging.getLogger("tailcast")
    logger.setLevel(logging.INFO)
    start_up = time.process_time()
    try:
        main(job)
    except Exception as error:
        where = ", ".join(f"{key} {value}" for key, value in job.wildcards.items() if key != "part")
        cause = str(error) if isinstance(error, InputError) else traceback.format_exc()
        message = f"{job.rule}{f' ({where})' if where else ''}: {cause}"
        logger.error("%s%s", FAILURE, message)
        sys.exit(f"tailcast: {message}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    seconds = time.process_time() - start_up
    logger.info(
        "%s done: start-up %.2f s, work %.2f s, memory %d MB", job.rule, start_up, seconds, peak
    )


def failures(logs: Path, since: float) -> list[str]:
    """The causes that jobs have logged. On a cluster, a job's own console is out of sight."""
    recent = (path for path in sorted(logs.rglob("*.log")) if path.stat().st_mtime >= since)
    causes = (path.read_text(errors="replace").partition(FAILURE)[2].strip() for path in recent)
    return [cause for cause in causes if cause]


def claim(folder: Path) -> None:
    """Keep a second run out of `folder`. Unlike Snakemake's lock, this one dies with its run."""
    folder.mkdir(parents=True, exist_ok=True)
    _held.append((folder / ".lock").open("w"))
    try:
        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"Another run is writing to {folder}. Wait for it, or stop it.") from None
    except OSError:
        pass  # some cluster file systems have no locks
