"""Names that are safe in paths."""

import re
from collections.abc import Iterable
from pathlib import Path


def series_keys(names: Iterable[str]) -> dict[str, str]:
    """A key for each name. They differ even where the file system ignores case."""
    keys: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        key = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:60] or "series"
        while key.lower() in taken:
            key = f"{key}_{len(keys) + 1}"
        keys[name] = key
        taken.add(key.lower())
    return keys


def stem(path: str) -> str:
    """A file's name without `.csv.gz` or the like, or a folder's name."""
    file = Path(path).expanduser()
    if file.is_dir():
        return file.resolve().name
    if re.search(r"\.(csv|tsv|txt)$", file.stem):
        return Path(file.stem).stem
    return file.stem


def folder_name(name: str) -> str:
    """Snakemake would take brackets for placeholders."""
    return re.sub(r"[{}<>\\\x00-\x1f]", "_", name).strip(". ") or "own"
