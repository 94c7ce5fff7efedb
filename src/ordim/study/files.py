"""Where a study's files are, and how they are written and read."""

import json
import os
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 2  # a file of format 1 only lacks what came later, and is read as it is

LATENCY_SECONDS = 30  # that a file written on another node is waited for

PACKAGE = Path(__file__).parents[1]
# The Snakefile and what goes with it: inside the package in a wheel, around it in a checkout.
TEMPLATE = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parents[1]


def write_bytes(path: Path, content: bytes) -> None:
    """Write the whole file or leave the old one, whether the process dies or the disk fills."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_json(path: Path, content: dict[str, Any]) -> None:
    write_text(path, json.dumps({"format": FORMAT, **content}, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """What `write_json` wrote. A missing or damaged file reads as empty, and so is made again."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return {}
    if not isinstance(content, dict):
        return {}
    if content.pop("format", FORMAT) > FORMAT:
        raise ValueError(f"{path} was written by a later version of ordim. Upgrade ordim.")
    return content


def read_job(path: Path) -> dict[str, Any]:
    if not wait_for(lambda: read_json(path), LATENCY_SECONDS):
        raise ValueError(
            f"The job file {path} did not appear in {LATENCY_SECONDS} s. It lasts as long as its "
            "run, and every node must see the run's folder. Run the same command again."
        )
    return read_json(path)


def wait_for(arrived: Callable[[], Any], seconds: float) -> bool:
    """Whether it comes true in time. A shared disk can be slow to show what another node wrote."""
    deadline = time.monotonic() + seconds
    while not arrived():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.5)
    return True


def read_table(path: Path, text: Sequence[str] = ()) -> "pd.DataFrame":
    """One of a study's CSV files. Only an empty field is missing: `null` is a setting's value."""
    import pandas as pd

    return pd.read_csv(
        path,
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
