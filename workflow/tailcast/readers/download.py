"""Download a public data file and verify its checksum. Few imports keep the start fast."""

import hashlib
import http.client
import logging
import os
import shutil
import time
import urllib.error
import urllib.request
from pathlib import Path

from tailcast.errors import InputError

FOLDER_VARIABLE = "TAILCAST_DATA"
PAUSES = (1.0, 4.0, 15.0)  # seconds before each retry
LONGEST_WAIT = 600.0  # a server that asks for more is reported at once
TIMEOUT = 30.0
MAX_BYTES = 500_000_000
WORTH_RETRYING = {408, 425, 429, 500, 502, 503, 504}

logger = logging.getLogger("tailcast")


def fetch(name: str, url: str, sha256: str, target: str | Path) -> None:
    """Put the file at `target`, from the folder in TAILCAST_DATA if that is set, else from `url`.

    The bytes arrive under a temporary name and become `target` only once their checksum is right.
    """
    target, sha256 = Path(target), sha256.lower()
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if folder := os.environ.get(FOLDER_VARIABLE):
            _copy(_in_folder(Path(folder).expanduser(), name), url, sha256, partial)
        else:
            _download(name, url, sha256, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _in_folder(folder: Path, name: str) -> Path:
    """The file in the folder itself or, failing that, in one of its subfolders."""
    places = [folder / name, *(inner / name for inner in sorted(folder.glob("*/")))]
    return next((place for place in places if place.is_file()), places[0])


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _copy(source: Path, url: str, sha256: str, partial: Path) -> None:
    remedy = f"Save {url} there as {source.name}, or unset {FOLDER_VARIABLE} to download it."
    if not source.is_file():
        raise InputError(
            f"{FOLDER_VARIABLE} is {source.parent}, which lacks {source.name}. {remedy}"
        )
    shutil.copyfile(source, partial)
    if (found := _checksum(partial)) != sha256:
        raise InputError(f"{source} has the checksum {found}, not {sha256}. {remedy}")


def _download(name: str, url: str, sha256: str, partial: Path) -> None:
    if not url.startswith(("https://", "http://")):
        raise InputError(f"{name}: '{url}' is not a web address. It must start with https://.")
    for pause in (*PAUSES, None):
        asked = 0.0
        try:
            _transfer(name, url, partial)
            if (found := _checksum(partial)) == sha256:
                return
            problem = f"its checksum is {found}, not {sha256}, so it was cut off or has changed"
        except urllib.error.HTTPError as error:
            problem = f"the server answered {error.code} {error.reason}"
            asked = _wait_asked_for(error.headers.get("Retry-After", ""))
            error.close()
            if asked > LONGEST_WAIT:
                problem += f" and asks to wait {asked / 60:.0f} minutes"
                break
            if error.code not in WORTH_RETRYING and not asked:
                break
        except (OSError, http.client.HTTPException) as error:
            problem = str(getattr(error, "reason", error))
        if pause is not None:
            logger.warning("%s: %s. Trying again in %.0f s.", name, problem, max(pause, asked))
            time.sleep(max(pause, asked))
    raise InputError(
        f"{name} could not be downloaded from {url}: {problem}. Try again, or put the file in a "
        f"folder and set {FOLDER_VARIABLE} to that folder."
    )


def _wait_asked_for(retry_after: str) -> float:
    """The seconds in a Retry-After header, which may also give a date; 0 if it gives neither."""
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    try:
        return Retry().parse_retry_after(retry_after)
    except (InvalidHeader, ValueError, OverflowError):
        return 0.0


def _transfer(name: str, url: str, partial: Path) -> None:
    with urllib.request.urlopen(url, timeout=TIMEOUT) as response, partial.open("wb") as out:
        while chunk := response.read(1 << 20):
            if out.tell() + len(chunk) > MAX_BYTES:
                raise InputError(f"{name}: {url} sends over {MAX_BYTES / 1e6:g} MB. Check the URL.")
            out.write(chunk)
