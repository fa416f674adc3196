"""Read a file's bytes, decompressed or unzipped if need be, and enforce the size limit."""

import bz2
import gzip
import io
import lzma
import mmap
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import Any

from tailcast.errors import InputError

MAX_BYTES = 500_000_000
MAX_MEMBERS = 10_000
CHUNK = 1 << 24
STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
ZIP = b"PK\x03\x04"
TABLES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".dta", ".rda", ".rdata", ".rds"}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)

Content = bytes | mmap.mmap


def contents(path: Path) -> Iterator[tuple[str, Content]]:
    """The name and bytes of the file, or of each table in it if it is a zip archive."""
    data = _read(path)
    try:
        data = _decompressed(path.name, data)
        if data[:4] == ZIP:
            yield from _members(path.name, bytes(data))
        else:
            yield path.name, data
    except InputError:
        raise
    except (*DAMAGE, ValueError) as problem:
        raise InputError(
            f"{path.name} cannot be unpacked: it is cut off, damaged or locked ({problem}). "
            "Download or export it again."
        ) from None


def _read(path: Path) -> Content:
    if path.is_dir():
        raise InputError(f"{path} is a folder. List its files, or use tailcast.load_panel.")
    try:
        _check_size(path.name, size := path.stat().st_size)
        with path.open("rb") as stream:
            if size > CHUNK:
                with suppress(OSError):  # not every file system can map; it spares a copy
                    return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
            return _bounded(path.name, stream)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        near = get_close_matches(path.name, [other.name for other in path.parent.glob("*")], n=1)
        hint = f"Did you mean '{near[0]}'?" if near else "Check the path."
        raise InputError(f"{path} does not exist. {hint}") from None
    except OSError as problem:
        raise InputError(f"{path} cannot be read: {problem.strerror}.") from None


def _check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than {MAX_BYTES / 1e6:g} MB, the limit for one file once unpacked. "
            "Keep one symbol, or split it into files by year."
        )


def _bounded(name: str, stream: Any) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(CHUNK):
        _check_size(name, buffer.tell() + len(chunk))
        buffer.write(chunk)
    return buffer.getvalue()


def _decompressed(name: str, data: Content) -> Content:
    for magic, opener in STREAMS.items():
        if data[: len(magic)] == magic:
            return _bounded(name, opener(io.BytesIO(data)))
    return data


def _members(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        _check_size(name, sum(entry.file_size for entry in entries))
        if len(entries) > MAX_MEMBERS:
            raise InputError(f"{name} holds over {MAX_MEMBERS:,} files, the limit. Join them.")
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # it is a workbook
            yield name, data
            return
        paths = {entry: PurePosixPath(entry.filename) for entry in entries if not entry.is_dir()}
        visible = [entry for entry, path in paths.items() if not path.name.startswith(".")]
        # Beside a CSV file, a .txt is a read-me or, from HistData, a status report.
        chosen = [entry for entry in visible if paths[entry].suffix.lower() in TABLES] or visible
        if not chosen:
            raise InputError(f"{name} is an empty archive.")
        for entry in sorted(chosen, key=lambda entry: entry.filename):
            member = f"{paths[entry].name} in {name}" if len(chosen) > 1 else name
            with archive.open(entry) as stream:
                content = _bounded(member, stream)
            content = bytes(_decompressed(member, content))  # R compresses its files
            if content.startswith(ZIP):
                with zipfile.ZipFile(io.BytesIO(content)) as inner:
                    _check_size(member, sum(part.file_size for part in inner.infolist()))
            yield member, content
