"""Compiled code on disk. A cache that is read-only, full or damaged costs time, never the run."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

_PATIENCE = 60  # seconds to wait for another process's compiler before compiling here too
_CHECKSUM = sha256().digest_size


def stored(key: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, made once for each `key` even by processes that start together."""
    content = read(key)
    if content is None:
        with lock(key):
            content = read(key)
            if content is None:
                content = make()
                write(key, content)
    return content


def read(key: str) -> bytes | None:
    """The content under `key`, if it is there and whole."""
    for path in _places(key):
        with suppress(OSError):
            data = path.read_bytes()
            checksum, content = data[:_CHECKSUM], data[_CHECKSUM:]
            if checksum == _checksum(key, content):
                return content
    return None


def write(key: str, content: bytes) -> None:
    """Keep `content` in the first folder that takes it. No reader ever sees half a file."""
    for path in _places(key):
        draft = path.with_suffix(f".{uuid4().hex}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(key, content) + content)
            draft.replace(path)
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def lock(key: str) -> Iterator[None]:
    """Keep other processes waiting for `key`, where a lock can be had."""
    from filelock import FileLock

    with ExitStack() as held:
        for path in _places(key):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(path.with_suffix(".lock"), timeout=_PATIENCE))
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


def _checksum(key: str, content: bytes) -> bytes:
    return sha256(key.encode() + content).digest()
