"""The user's files as the workflow watches them. Standard library only."""

import re
from collections.abc import Iterable
from hashlib import file_digest
from pathlib import Path

from tailcast.readers.panels import folders


def files_in(paths: Iterable[str]) -> list[Path]:
    """The files themselves, and those that are read of the folders."""
    found = []
    for path in map(Path, paths):
        found += folders.files_in(path) if path.is_dir() else [path]
    return found


def checksums(paths: Iterable[str]) -> list[list[str]]:
    """The name and SHA-256 of each file."""
    found = []
    for path in files_in(paths):
        with path.open("rb") as file:
            found.append([path.name, file_digest(file, "sha256").hexdigest()])
    return found


def as_inputs(paths: Iterable[str]) -> list[str]:
    """Snakemake would take brackets in a file's name for placeholders; `stamps` watches those."""
    return [path for path in paths if not re.search("[<>{}]", path) and not Path(path).is_dir()]


def stamps(paths: Iterable[str]) -> list[str]:
    """Size and time of each file. Snakemake alone would miss a swap for an older one."""
    return [
        f"{file.name} {file.stat().st_size} {file.stat().st_mtime_ns}"
        for file in files_in(paths)
        if file.exists()
    ]
