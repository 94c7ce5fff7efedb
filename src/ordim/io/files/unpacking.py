"""The bytes of a file, out of any compression or archive."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ordim.io.options import listing, option

MAX_BYTES = 2 * 10**9
LONGEST_LINE = 1 << 24
BLOCK = 1 << 22
ZIP = b"PK\3\4"
_COMPRESSED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ": lzma}
_LITTER = re.compile(r"__MACOSX|(.*/)?(\.[^/]*|Thumbs\.db)$")

Progress = Callable[[int, int], None]  # bytes done and in all, which is 0 until it is known
Opener = Callable[[], Any]


@dataclass
class File:
    """It is unpacked as it is read, since a small file can expand to fill the memory."""

    path: Path
    opener: Opener
    progress: Progress | None = None
    member: str | None = None  # its name in an archive
    start: bytes = b""
    size: int = 0
    n_lines: int = 0
    has_endless_line: bool = False

    def open(self, tracked: bool = True) -> io.BufferedReader:
        return io.BufferedReader(_Stream(self, self.progress if tracked else None), 1 << 16)

    def blocks(self) -> Iterator[bytes]:
        """Pieces that end with their lines, where lines are not endless."""
        with self.open() as stream:
            while block := stream.read(BLOCK):
                yield block + stream.readline(1 << 16)

    def read(self) -> io.BytesIO:
        with self.open() as stream:
            return io.BytesIO(stream.read(self.size))


class _Stream(io.RawIOBase):
    def __init__(self, file: File, progress: Progress | None) -> None:
        self.source, self.size, self.progress, self.done = file.opener(), file.size, progress, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self.source.readinto(memoryview(buffer)[:BLOCK])
        self.done += count
        if self.progress:
            self.progress(self.done, self.size)
        return count


def unpack(source: Any, member: str | None = None, progress: Progress | None = None) -> Any:
    """The `File` at a path. Answers that are already in memory are returned as they are."""
    if not isinstance(source, str | PathLike):
        return source
    path = Path(source).expanduser()
    if not path.exists() or path.is_dir():
        problem = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise ValueError(f"{path} {problem}. Give the path of the file of answers.")
    require_bytes(path, path.stat().st_size)
    packed = path.read_bytes()
    file = File(path, lambda: io.BytesIO(packed), progress)
    _decompress(file)
    _enter_archive(file, member)
    _decompress(file)
    _measure(file)
    return file


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Each library fails on a damaged file in ways of its own, and warns of what we never use."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except ImportError as error:
        library = (error.name or "another library").partition(".")[0].replace("_", "-")
        raise ValueError(
            f"{path} is {kind}, which needs {library}. Install it, or ordim's `formats` extra: "
            'pip install ".[formats]" in its folder.'
        ) from error
    except Exception as error:
        raise ValueError(
            f"{path} cannot be read as {kind} ({error}). Save it again, or export it as CSV."
        ) from error


def require_bytes(path: Path, size: int, limit: int | None = None) -> None:
    if size > (limit := limit or MAX_BYTES):
        raise ValueError(
            f"{path} is too large: the limit is {limit / 1e9:g} GB, once unpacked. "
            "Keep only the items, or a random sample of the rows."
        )


def _decompress(file: File) -> None:
    packed = file.opener
    with parsing(file.path, "a compressed file"):
        for mark, module in _COMPRESSED.items():
            if re.match(mark, packed().read(8)):
                file.opener = lambda module=module: module.open(packed())  # type: ignore[misc]
        file.start = file.opener().read(1024)


def _enter_archive(file: File, member: str | None) -> None:
    packed = file.opener
    with parsing(file.path, "an Excel workbook or an archive"):
        if file.start.startswith(ZIP):
            zipped = zipfile.ZipFile(packed())
            sizes = {i.filename: i.file_size for i in zipped.infolist() if not i.is_dir()}
            extract: Any = zipped.open
        elif file.start[257:262] == b"ustar":
            tar = tarfile.open(fileobj=packed())  # noqa: SIM115
            sizes, extract = {}, tar.extractfile
            for entry in tar:
                sizes |= {entry.name: entry.size} if entry.isfile() else {}
                if entry.offset_data + entry.size > MAX_BYTES:
                    break
        else:
            return
    require_bytes(file.path, sum(sizes.values()))
    if "mimetype" in sizes or any(name.startswith("xl/") for name in sizes):
        return  # a workbook
    names = [name for name in sizes if not _LITTER.match(name)]
    chosen = names if len(names) == 1 else [n for n in names if member in (n, Path(n).name)]
    if len(chosen) != 1:
        largest = max(names, key=sizes.__getitem__, default="")
        raise ValueError(
            f"{file.path} is an archive of several files ({len(names)} files: {listing(names)}). "
            f"Name the one with the answers, as in {option('sheet', largest)}, or unpack it."
            if names
            else f"{file.path} is an archive with no file in it."
        )
    file.opener = lambda: extract(chosen[0])
    file.member = member if member in (chosen[0], Path(chosen[0]).name) else None


def _measure(file: File) -> None:
    size = feeds = returns = unbroken = 0
    with parsing(file.path, "a compressed file"), file.open() as stream:
        while size <= MAX_BYTES and (block := stream.read(BLOCK)):
            size += len(block)
            breaks = [_count(block, end) for end in (b"\n", b"\r")]
            feeds, returns = feeds + breaks[0], returns + breaks[1]
            unbroken = 0 if any(breaks) else unbroken + len(block)
            file.has_endless_line |= unbroken >= LONGEST_LINE
    require_bytes(file.path, size)
    file.size, file.n_lines = size, max(feeds, returns)


def _count(block: bytes, end: bytes) -> int:
    """Ten times as quick as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == end[0])) if end in block else 0
