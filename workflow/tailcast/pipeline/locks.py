"""Allow one run at a time in a results folder, and stop the jobs that a killed run left behind.

The locks are the operating system's, so a killed run leaves nothing to unlock. Each run also
writes a random token to the folder. A job that finds a different token there knows that a newer
run has started, and stops.

While a job works, it keeps a list of its outputs in the folder, so that the next run can delete
them if they were left unfinished. Snakemake's own check for such files misses the jobs that it
learns of only after a checkpoint.
"""

import os
import shutil
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from tailcast.errors import InputError

LOCK, JOBS, TOKEN = ".lock", ".jobs", ".run"
_RUN_VARIABLE = "TAILCAST_RUN"  # tells a job the token and folder of its run
_PATIENCE = 120  # seconds to wait for an earlier run's jobs to stop


def _taken(path: Path, seconds: float = 0) -> BaseFileLock:
    lock = FileLock(path)
    with suppress(NotImplementedError):  # some cluster file systems have no locks
        lock.acquire(timeout=seconds)
    return lock


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`, and first wait for a killed run's jobs to stop."""
    try:
        (folder / JOBS).mkdir(parents=True, exist_ok=True)
        lock = _taken(folder / LOCK)
    except Timeout:
        raise InputError(f"Another run is writing to {folder}. Wait for it, or stop it.") from None
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Run from a folder that you can write to."
        ) from None
    try:
        token = uuid.uuid4().hex
        (folder / TOKEN).write_text(token)
        os.environ[_RUN_VARIABLE] = f"{token} {folder.resolve()}"
        _wait_for_jobs(folder)
        yield
    finally:
        os.environ.pop(_RUN_VARIABLE, None)
        lock.release()


def _wait_for_jobs(folder: Path) -> None:
    for lock in (folder / JOBS).glob("*.lock"):
        try:
            _taken(lock, _PATIENCE).release()
        except Timeout:
            raise InputError(
                f"A job of an earlier run is still writing to {folder}. Stop it, and run again."
            ) from None
        lock.unlink(missing_ok=True)
    for note in (folder / JOBS).glob("*.outputs"):
        for output in filter(None, note.read_text(encoding="utf-8").splitlines()):
            _discard(folder, output)
        note.unlink()


def _discard(folder: Path, output: str) -> None:
    path = (folder / output).resolve()
    if folder.resolve() in path.parents:
        remove(path)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it exists."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def superseded() -> bool:
    """Whether this process is a job, and a newer run than its own has started."""
    token, _, folder = os.environ.get(_RUN_VARIABLE, "").partition(" ")
    try:
        return bool(token) and Path(folder, TOKEN).read_text() not in (token, "")
    except OSError:
        return False


@contextmanager
def as_job(outputs: Iterable[str]) -> Iterator[None]:
    """Record this job and its outputs for the next run, and stop if that run starts."""
    _, _, folder = os.environ.get(_RUN_VARIABLE, "").partition(" ")
    if not folder or not Path(folder, JOBS).is_dir():
        yield
        return
    listed = "\n".join(os.path.relpath(Path(output).resolve(), folder) for output in outputs)
    path = Path(folder, JOBS, sha256(listed.encode()).hexdigest()[:16])  # the same on a retry
    lock = _taken(path.with_suffix(".lock"), _PATIENCE)
    _stop_if_superseded()
    threading.Thread(target=_watch, daemon=True).start()
    path.with_suffix(".outputs").write_text(listed, encoding="utf-8")
    try:
        yield
        path.with_suffix(".outputs").unlink()
    finally:
        lock.release()
        path.with_suffix(".lock").unlink(missing_ok=True)


def _watch() -> None:
    while True:
        time.sleep(0.5)
        _stop_if_superseded()


def _stop_if_superseded() -> None:
    if superseded():
        os._exit(1)
