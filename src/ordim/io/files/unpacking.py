"""The bytes of a file, out of any compression or zip archive."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

MAX_BYTES = 2 * 10**9
ZIP = b"PK\3\4"
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}


@dataclass(frozen=True)
class File:
    path: Path
    data: bytes


def unpack(source: Any) -> Any:
    """The `File` at a path. Answers that are already in memory are returned as they are."""
    if not isinstance(source, str | PathLike):
        return source
    path = Path(source).expanduser()
    return File(path, _unpacked(path))


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Each library fails on a damaged file in ways of its own, and warns of what we never use."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(
            f"{path} cannot be read as {kind} ({error}). Save it again, or export it as CSV."
        ) from error


def _unpacked(path: Path) -> bytes:
    if not path.exists() or path.is_dir():
        problem = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise ValueError(f"{path} {problem}. Give the path of the file of answers.")
    _require_bytes(path, path.stat().st_size)
    data = path.read_bytes()
    with parsing(path, "a compressed file"):
        for mark, module in _COMPRESSED.items():
            if data.startswith(mark):
                data = _read_up_to_limit(module.open(io.BytesIO(data)))
    if data.startswith(ZIP):
        with parsing(path, "an Excel workbook or a zip archive of one file"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            if len(names) == 1:
                data = _read_up_to_limit(archive.open(names[0]))
    _require_bytes(path, len(data))
    return data


def _read_up_to_limit(stream: Any) -> bytes:
    unpacked = io.BytesIO()
    with stream:
        while unpacked.tell() <= MAX_BYTES and (block := stream.read(1 << 24)):
            unpacked.write(block)
    return unpacked.getvalue()


def _require_bytes(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{path} is too large: the limit is {MAX_BYTES / 1e9:g} GB, once unpacked. "
            "Keep only the items, or a random sample of the rows."
        )
