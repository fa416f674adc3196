"""The source files behind a job. Snakemake watches a rule's script, but not what it imports."""

import re
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"^\s*from (tailcast[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(script: Path, *modules: str) -> str:
    digest = sha256()
    for path in [script, *source_files(script, *modules)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def file_digest(paths: Sequence[str]) -> str:
    """Of files outside the package; empty if there are none."""
    return "".join(sha256(Path(path).expanduser().read_bytes()).hexdigest()[:16] for path in paths)


def source_files(script: Path, *modules: str) -> list[Path]:
    """Every file of the package that `script` and `modules` import, directly or not."""
    found: set[Path] = set()
    waiting = [*_imports(script), *filter(None, map(_file, modules))]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imports(path)
    weights = (file for path in found for file in _data_files(path.parent))
    return sorted({*found, *weights})


@cache
def _data_files(folder: Path) -> list[Path]:
    """The numbers that a trained model keeps beside its code."""
    return list(folder.glob("*.npz"))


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
