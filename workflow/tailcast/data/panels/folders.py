"""The files of a folder. Standard library only, so that the Snakefile can list a job's inputs."""

import re
from pathlib import Path

from tailcast.errors import InputError

ABOUT_THE_DATA = re.compile(r"(?i)(readme|licen[cs]e|thumbs\.db|desktop\.ini).*|.*\.(md|pdf|py|r)")


def files_in(path: str | Path) -> list[Path]:
    """A file itself, or the files in a folder and below it, less hidden ones and read-mes."""
    folder = Path(path).expanduser()
    if not folder.is_dir():
        return [folder]
    files = []
    for file in sorted(folder.rglob("*")):
        hidden = any(name.startswith((".", "~$", "__")) for name in file.relative_to(folder).parts)
        if file.is_file() and not hidden and not ABOUT_THE_DATA.fullmatch(file.name):
            files.append(file)
    if not files:
        raise InputError(f"The folder {folder} holds no price files.")
    return files
