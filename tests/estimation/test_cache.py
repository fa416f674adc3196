"""Compiled code is made once, and no state of the cache can end a run."""

import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import filelock
import pytest

from tailcast.estimation import cache, native
from tailcast.estimation.native import Function

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")
NOBODY = 65534


@pytest.fixture
def folder(monkeypatch):
    with tempfile.TemporaryDirectory() as name:
        monkeypatch.setenv("NUMBA_CACHE_DIR", name)
        yield Path(name)


def compilations(times=2, key="answer"):
    """Load and run one function several times, and count how often it was compiled."""
    written = []

    def write():
        written.append(1)
        return "define i64 @main(i8** %addresses) { ret i64 42 }"

    assert [Function(write, key).on()() for _ in range(times)] == [42] * times
    return len(written)


def test_code_is_compiled_once(folder):
    assert compilations() == 1


def test_an_edit_to_the_source_that_writes_the_code_compiles_it_again(folder, monkeypatch):
    compilations()
    monkeypatch.setattr(native, "source_digest", lambda module: f"{module}, edited")
    assert compilations() == 1


def test_jobs_that_start_together_compile_once(folder):
    made = []

    def make():
        made.append(1)
        time.sleep(0.1)
        return b"code"

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: cache.stored("key", make), range(4))) == {b"code"}
    assert len(made) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:200], lambda data: data[:99] + b"\xff" * 50 + data[149:]],
    ids=["empty", "cut", "overwritten"],
)
def test_a_damaged_cache_is_mended(folder, damage):
    compilations()
    for file in folder.rglob("*.kernel"):
        file.write_bytes(damage(file.read_bytes()))
    assert compilations() == 1


@contextmanager
def without_privileges():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@posix
def test_a_read_only_cache_is_read_and_costs_only_time(folder):
    compilations()
    for path in [*folder.rglob("*"), folder]:
        path.chmod(0o555)
    with without_privileges():
        assert compilations() == 0
        assert compilations(key="another") == 2


@posix
def test_a_full_disk_costs_only_time(folder):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        count = compilations()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert count == 2
    assert {file.suffix for file in (folder / "tailcast").iterdir()} <= {".lock"}


def test_a_cache_folder_that_is_a_file_costs_only_time(folder):
    (folder / "tailcast").touch()
    assert compilations() == 2


def test_a_lock_that_is_never_released_costs_only_time(folder, monkeypatch):
    monkeypatch.setattr(cache, "_LOCK_TIMEOUT", 0.05)
    compilations()
    (kernel,) = folder.rglob("*.kernel")
    kernel.unlink()
    with filelock.FileLock(kernel.with_suffix(".lock")), ThreadPoolExecutor(1) as pool:
        assert pool.submit(compilations).result() == 1
