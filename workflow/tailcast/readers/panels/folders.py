"""The files of a folder. Standard library only, so that the Snakefile can list a job's inputs."""

import re
from pathlib import Path

from tailcast.errors import InputError

NO_DATA = re.compile(
    r"(?i)(readme|licen[cs]e|snakefile|thumbs\.db|desktop\.ini).*"
    r"|.*\.(md|pdf|docx?|png|jpe?g|py|ipynb|r|sh|log|toml|ya?ml)"
)


def files_in(path: str | Path) -> list[Path]:
    """A file itself, or the files in a folder and below it that may hold prices."""
    folder = Path(path).expanduser()
    if not folder.is_dir():
        return [folder]
    if files := _files_below(folder):
        return files
    raise InputError(f"The folder {folder} holds no price files.")


def _files_below(folder: Path) -> list[Path]:
    files = []
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith((".", "~$", "__")):
            continue
        if entry.is_file() and not NO_DATA.fullmatch(entry.name):
            files.append(entry)
        elif entry.is_dir() and not entry.is_symlink() and not _is_our_own(entry):
            files += _files_below(entry)
    return files


def _is_our_own(folder: Path) -> bool:
    """Whether a folder holds results or a Python environment, as it may with `prices=.`."""
    return folder.name == "results" or (folder / "pyvenv.cfg").exists()
