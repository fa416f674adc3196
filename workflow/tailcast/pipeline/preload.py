"""Import the large libraries once for a run, and not once for each job.

A job spends about half a second importing pandas and SciPy, often more than on its work. So on
Linux a run starts one server process that imports them. Snakemake starts each job as usual. The
job then asks the server to run its script in a fork, waits, and exits with the fork's status.
If the job is killed, the server kills the fork.

A job runs its script itself if there is no server, or if a fork would differ from the job, as on
a cluster or in a conda environment. Setting TAILCAST_PRELOAD to nothing turns the server off.
"""

import atexit
import gc
import multiprocessing
import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Client, Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

_ADDRESS_VARIABLE = "TAILCAST_PRELOAD"
_FIRST_LIBRARIES = ("snakemake", "filelock", "pandas", "pyarrow.dataset", "pyarrow.parquet")
# The first jobs only read files, so these are imported while those run.
_LATER_LIBRARIES = (
    "scipy.special",
    "scipy.sparse",
    "scipy.linalg",
    "llvmlite.binding",
    "llvmlite.ir",
    "jinja2",
    "matplotlib.figure",
)
# Snakemake gives every job these limits, and the libraries read them when they are imported.
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")
}


def start_server() -> None:
    """Start this run's server, unless it has one. The server ends when this process does."""
    if sys.platform != "linux" or _ADDRESS_VARIABLE in os.environ:
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        private_folder = tempfile.mkdtemp(prefix="tailcast-")
        atexit.register(shutil.rmtree, private_folder, ignore_errors=True)
        listener.bind(f"{private_folder}/socket")
        listener.listen()  # jobs that come early wait here until the imports are done
        server = subprocess.Popen(
            [sys.executable, "-P", __file__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
        atexit.register(_stop, server)
        os.environ[_ADDRESS_VARIABLE] = listener.getsockname()


def _stop(server: subprocess.Popen) -> None:
    server.terminate()
    server.wait()


def hand_over_to_server() -> None:
    """In a job, let the server run the script and exit with its status. Return if it cannot."""
    address = os.environ.pop(_ADDRESS_VARIABLE, "")
    if not address:
        return
    try:
        server = Client(address)
        server.send((_context(), sys.argv, sys.path, dict(os.environ)))
        server.recv()  # the script has started
    except (OSError, EOFError):
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        status = server.recv()
    except (OSError, EOFError):
        status = 1
    os._exit(status if status >= 0 else 128 - status)  # as a shell reports a signal


def _context() -> tuple[Any, ...]:
    """What a job must have in common with the server for a fork to stand in for it.

    Signals such as Ctrl-C go to a process group, and a cluster's job has a group of its own.
    """
    variables = [os.environ.get(name) for name in (*_ONE_THREAD, "PYTHONPATH")]
    return sys.prefix, os.getpgrp(), Path.cwd(), variables


def _serve(listener: socket.socket) -> None:
    forks: dict[Connection, BaseProcess] = {}  # by the connection to their job
    later = list(_LATER_LIBRARIES)
    while True:
        watched = [sys.stdin.fileno(), listener, *forks, *(f.sentinel for f in forks.values())]
        ready = wait(watched, timeout=0 if later else None)
        if not ready:
            _import(later.pop(0))
        run_has_ended = sys.stdin.fileno() in ready
        for job, fork in list(forks.items()):
            if run_has_ended or job in ready:  # a job sends nothing more, so it has been killed
                fork.kill()
            elif fork.sentinel not in ready:
                continue
            fork.join()
            with suppress(OSError), job:
                job.send(forks.pop(job).exitcode)
        if run_has_ended:
            shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
            return
        if listener in ready:
            job = Connection(listener.accept()[0].detach())
            if new_fork := _fork_for(job, listener):
                forks[job] = new_fork
            else:
                job.close()


def _fork_for(job: Connection, listener: socket.socket) -> BaseProcess | None:
    try:
        context, *script = job.recv()
        if context != _context():
            return None
        fork = multiprocessing.get_context("fork").Process(
            target=_run_script, args=(job, listener, *script)
        )
        fork.start()
    except (OSError, EOFError):
        return None
    return fork


def _run_script(
    job: Connection,
    listener: socket.socket,
    arguments: list[str],
    search_path: list[str],
    variables: dict[str, str],
) -> None:
    listener.close()
    job.send("started")
    sys.argv, sys.path = arguments, search_path
    os.environ.clear()
    os.environ.update(variables)
    runpy.run_path(arguments[0], run_name="__main__")


def _import(*libraries: str) -> None:
    for library in libraries:
        with suppress(Exception):  # a job that needs the library will report the error
            import_module(library)
    gc.freeze()  # a collection in a fork would copy all the memory that it looks at


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback on Ctrl-C, nor from the forks
    gc.disable()
    _import(*_FIRST_LIBRARIES)
    _serve(socket.socket(fileno=int(sys.argv[1])))
