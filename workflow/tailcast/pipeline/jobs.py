"""What the Snakefile does around the jobs: lock the results, and report failures."""

import fcntl
from pathlib import Path
from typing import IO

from tailcast.errors import InputError

FAILURE = "FAILED: "
_held: list[IO[str]] = []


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
