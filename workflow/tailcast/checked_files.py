"""Files for caches, which are either whole or treated as absent. Standard library only."""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

_CHECKSUM = sha256().digest_size


def read_checked(path: Path) -> bytes | None:
    """What `write_checked` wrote under this name; None if the file is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum, content = data[:_CHECKSUM], data[_CHECKSUM:]
    return content if checksum == _checksum(path, content) else None


def write_checked(path: Path, content: bytes) -> bool:
    """Replace the file in one step, so that no reader sees half of it. False if that failed."""
    draft = path.with_name(f"{path.name}.{uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(path, content) + content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def _checksum(path: Path, content: bytes) -> bytes:
    digest = sha256(path.name.encode())
    digest.update(content)
    return digest.digest()
