"""A job that the preloading server runs behaves as one that runs by itself."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from running import snakemake, write_config, write_prices

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the server is for Linux only")

RUN = """
import json, os, sys
from tailcast.pipeline import preload
os.environ.update(preload._ONE_THREAD)
preload.start_server()
print(json.dumps(dict(os.environ)), flush=True)
sys.stdin.read()
"""
JOB = """
import os, sys, time
from pathlib import Path
snakemake = None
import tailcast.pipeline.script
Path(sys.argv[1] + ".part").write_text(f"{os.getpid()} {os.environ['GIVEN']}")
Path(sys.argv[1] + ".part").rename(sys.argv[1])
exec(sys.argv[2])
"""


class Run:
    """A process that has started a server, as Snakemake's does."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "job.py").write_text(JOB)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen([sys.executable, "-c", RUN], cwd=folder, **pipes)
        self.variables = json.loads(self.process.stdout.readline()) | {"GIVEN": "given"}
        (self.server,) = psutil.Process(self.process.pid).children()

    def job(self, code, variables=None, **options):
        """The job's own process, and the id of the process that runs its script."""
        record = self.folder / f"{time.monotonic_ns()}.txt"
        job = subprocess.Popen(
            [sys.executable, "job.py", record, code],
            cwd=self.folder,
            env=self.variables | (variables or {}),
            **options,
        )
        while not record.exists():
            assert job.poll() is None or record.exists()
            time.sleep(0.01)
        worker, given = record.read_text().split()
        assert given == "given"
        return job, int(worker)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    run = Run(tmp_path_factory.mktemp("run"))
    yield run
    run.process.communicate()
    assert not run.server.is_running()
    assert not Path(run.variables["TAILCAST_PRELOAD"]).parent.exists()


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("pass", 0),
        ("sys.exit(3)", 3),
        ("1 / 0", 1),
        ("os._exit(137)", 137),
        ("os.kill(os.getpid(), 9)", 128 + 9),
    ],
)
def test_the_job_exits_as_its_script_did(code, status, run):
    job, worker = run.job(code)
    assert worker != job.pid
    assert job.wait() == status


def test_killing_a_job_stops_its_script_and_no_other(run):
    (first, worker), (second, other) = (run.job("time.sleep(60)") for _ in range(2))
    killed = psutil.Process(worker)
    first.kill()
    killed.wait(timeout=30)
    assert second.poll() is None and psutil.pid_exists(other)
    second.kill()
    assert first.wait() == second.wait() == -signal.SIGKILL


@pytest.mark.parametrize(
    "difference",
    [
        {"start_new_session": True},  # as on a cluster
        {"variables": {"OMP_NUM_THREADS": "2"}},
        {"variables": {"TAILCAST_PRELOAD": ""}},
    ],
)
def test_a_job_unlike_the_server_runs_by_itself(difference, run):
    job, worker = run.job("pass", **difference)
    assert worker == job.pid and job.wait() == 0


def test_jobs_run_by_themselves_if_the_server_has_died(tmp_path):
    run = Run(tmp_path)
    run.server.kill()
    job, worker = run.job("pass")
    assert worker == job.pid and job.wait() == 0
    run.process.communicate()


def test_a_killed_run_leaves_no_script_running(tmp_path):
    run = Run(tmp_path)
    job, worker = run.job("time.sleep(60)")
    run.process.kill()
    run.process.communicate()
    assert job.wait(timeout=30) != 0
    assert not psutil.pid_exists(worker)


@pytest.mark.whole_run
def test_the_workflow_uses_the_server_and_gives_the_same_file(tmp_path):
    results = {}
    for name, variables in {"forked": {}, "plain": {"TAILCAST_PRELOAD": ""}}.items():
        (folder := tmp_path / name).mkdir()
        write_prices(folder / "a.csv")
        (folder / "spy.py").write_text(
            "import multiprocessing, pathlib\n"
            "if multiprocessing.parent_process():\n"
            "    pathlib.Path('forked').touch()\n"
            "import tailcast\n"
            "tailcast.register('mine', lambda returns: returns)\n"
        )
        league = {"models": ["garch-t", "mine"]}
        write_config(folder, prices="a.csv", plugins=["spy.py"], studies={"league": league})
        snakemake(folder, "next_day", environment=variables)
        assert (folder / "forked").exists() == (name == "forked")
        results[name] = (folder / "results/a/league/next_day.csv").read_bytes()
    assert results["forked"] == results["plain"]
