"""One run at a time in a results folder, and no job that outlives its run into the next.

The locks are the operating system's, so a killed run leaves nothing to unlock. Each run also
writes a token. A job that sees another token than its own run's has been superseded, and stops.
A job notes its outputs while it works, so that the next run can discard what it left half done:
Snakemake looks for such files only before the checkpoints have told it of the job.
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
_RUN_VARIABLE = "TAILCAST_RUN"  # the folder and token of a job's run
_PATIENCE = 120  # seconds for an earlier run's jobs to notice


def _taken(path: Path, seconds: float = 0) -> BaseFileLock:
    lock = FileLock(path)
    with suppress(NotImplementedError):  # some cluster file systems have no locks
        lock.acquire(timeout=seconds)
    return lock


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`, and see off the jobs that a killed run left behind."""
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
    if folder.resolve() not in path.parents:
        return
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def superseded() -> bool:
    """Whether this process belongs to a run that another has taken over from."""
    token, _, folder = os.environ.get(_RUN_VARIABLE, "").partition(" ")
    try:
        return bool(token) and Path(folder, TOKEN).read_text() not in (token, "")
    except OSError:
        return False


@contextmanager
def as_job(outputs: Iterable[str]) -> Iterator[None]:
    """Let the next run know of this job, and stop as soon as there is one."""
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
