"""What every job's script shares: a quick start, a log, and a failure that reaches the console.

Scripts import this first. Loading pandas and numba makes many objects and no garbage, so pausing
the collector until `run` saves about a fifth of a short job's time.
"""

import gc
import logging
import resource
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any

from tailcast.errors import InputError
from tailcast.pipeline.jobs import FAILURE

gc.disable()


def run(main: Callable[[Any], None], namespace: dict[str, Any]) -> None:
    """Call `main` with the `snakemake` object that Snakemake put in a script's globals."""
    gc.freeze()
    gc.enable()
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
        if (study := job.wildcards.get("study")) and cause.startswith(("window:", "start")):
            cause = f"studies.{study}.{cause}"  # the key's full name in the config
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
    gc.freeze()  # nor is there any need to collect on the way out
