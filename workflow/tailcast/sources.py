"""Hashes of source code, by which jobs and stored fits notice an edit. Standard library only."""

import re
from functools import cache
from hashlib import sha256
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# Nearly everything imports the list of models. So that a new model reruns nothing else, what
# depends on a model watches `Model.definition` in place of this file.
REGISTRY = PACKAGE / "models/registry.py"
_IMPORT = re.compile(r"^\s*from (tailcast[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(*roots: Path | str) -> str:
    """A hash of all the `source_files`."""
    return sha256(b"".join(map(_file_digest, source_files(*roots)))).hexdigest()[:16]


def source_files(*roots: Path | str) -> list[Path]:
    """The `roots`, which are paths or names of modules, and all of tailcast that they import."""
    found: set[Path] = set()
    waiting = [root if isinstance(root, Path) else _file(root) for root in roots]
    while waiting:
        path = waiting.pop()
        if path and path not in found:
            found.add(path)
            waiting += _imports(path)
    weights = (file for path in found for file in _data_files(path.parent))
    return sorted({*found, *weights} - {REGISTRY})


@cache
def _file_digest(path: Path) -> bytes:
    return sha256(path.read_bytes()).digest()


@cache
def _data_files(folder: Path) -> list[Path]:
    """The numbers that a trained model keeps beside its code."""
    return list(folder.glob("*.npz"))


@cache
def _file(module: str) -> Path | None:
    stem = PACKAGE.parent.joinpath(*module.split("."))
    candidates = (stem.with_suffix(".py"), stem / "__init__.py")
    return next((path for path in candidates if path.is_file() and stem != PACKAGE), None)


@cache
def _imports(path: Path) -> tuple[Path, ...]:
    modules = []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return tuple(filter(None, map(_file, modules)))
