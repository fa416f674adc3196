"""A hash of all that a plugin is made of, so that its stored fits never outlive an edit.

That is its file, the user's modules that it imports, the installed packages that those import, and
the files beside it or under the working folder that it reads while it loads. Standard library only.
"""

import ast
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from importlib.util import find_spec, source_from_cache
from pathlib import Path
from typing import Any

from tailcast.sources import PACKAGE

_BYTECODE = re.compile(r"__pycache__.[^.]+\.[\w-]+(\.opt-\d)?\.pyc$")
_recordings: list[set[str]] = []


@contextmanager
def files_opened() -> Iterator[set[str]]:
    """Collects the paths that Python opens for reading."""
    _listen()
    _recordings.append(set())
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one, which does nothing between recordings."""

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if _recordings and event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                _recordings[-1].add(os.fsdecode(path))

    sys.addaudithook(note)


def plugin_digest(plugin: Path, opened: Iterable[str]) -> str:
    own, installed = _imported_by(plugin)
    for name in opened:
        path = Path(source_from_cache(name) if _BYTECODE.search(name) else name).resolve()
        nearby = path.is_relative_to(plugin.parent) or path.is_relative_to(Path.cwd())
        if nearby and path.is_file() and not _is_installed(path):
            own.add(path)
    # Contents, not paths, so that a project folder may be moved.
    parts = [sha256(path.read_bytes()).hexdigest() for path in own]
    parts += [f"{path.stat().st_size} {path.stat().st_mtime}" for path in installed]
    return sha256(repr(sorted(parts)).encode()).hexdigest()[:16]


def _imported_by(plugin: Path) -> tuple[set[Path], set[Path]]:
    """The user's files that the plugin imports, directly or not, and the installed packages."""
    own, installed, waiting = set(), set(), [plugin]
    while waiting:
        if (path := waiting.pop()) in own:
            continue
        own.add(path)
        for file in (file for name in _import_names(path) for file in _files_of(name)):
            if _is_installed(file):
                installed.add(file)
            else:
                waiting.append(file)
    return own, installed


def _import_names(path: Path) -> set[str]:
    """The top-level packages and modules that a file imports, inside functions too."""
    try:
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
    except (SyntaxError, ValueError):  # a compiled module, or a file that is never run
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [x.module or "" for x in nodes if isinstance(x, ast.ImportFrom) and not x.level]
    return {name.partition(".")[0] for name in names} - {"tailcast", *sys.stdlib_module_names}


def _files_of(name: str) -> list[Path]:
    """All the files of a user's package, or the first file of an installed one."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    first = [Path(spec.origin).resolve()] if spec.has_location and spec.origin else []
    folders = [Path(folder).resolve() for folder in spec.submodule_search_locations or ()]
    return first + [x for each in folders if not _is_installed(each) for x in each.rglob("*.py")]


def _is_installed(path: Path) -> bool:
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return (
        in_library or path.is_relative_to(PACKAGE) or path.is_relative_to(Path(os.__file__).parent)
    )
