"""Compiled code on disk. If the cache is read-only, full or damaged, code is compiled again."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from pathlib import Path

from tailcast.checked_files import read_checked, write_checked

_LOCK_TIMEOUT = 60  # seconds to wait for another process to compile, before compiling here too


def stored(key: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, made once for each `key` even by processes that start together."""
    content = _read(key)
    if content is None:
        with _lock(key):
            content = _read(key)
            if content is None:
                content = make()
                _write(key, content)
    return content


def _read(key: str) -> bytes | None:
    """The content under `key`, if it is there and whole."""
    for path in _places(key):
        if (content := read_checked(path)) is not None:
            return content
    return None


def _write(key: str, content: bytes) -> None:
    """Keep `content` in the first folder that takes it."""
    for path in _places(key):
        if write_checked(path, content):
            return


@contextmanager
def _lock(key: str) -> Iterator[None]:
    """Keep other processes waiting for `key`, if the file system has locks."""
    from filelock import FileLock

    with ExitStack() as held:
        for path in _places(key):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(path.with_suffix(".lock"), timeout=_LOCK_TIMEOUT))
                break
            except TimeoutError:
                break
            except (OSError, NotImplementedError):  # the latter on file systems without locks
                continue
        yield


def _places(key: str) -> Iterator[Path]:
    """Under NUMBA_CACHE_DIR if that is set; else beside the package, or in the user's cache."""
    name = sha256(key.encode()).hexdigest()[:24] + ".kernel"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "tailcast", name)
        return
    yield Path(__file__).parent / "__pycache__" / name

    from platformdirs import user_cache_dir

    yield Path(user_cache_dir("tailcast"), name)
