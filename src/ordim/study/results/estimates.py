"""A fit's estimates, kept beside its rows so that they can be measured again."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ordim.model.estimate import Estimate, flatten, unflatten
from ordim.study.files import write_bytes
from ordim.study.results.rows import Stored

FORMAT = 1
_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile)


class DrawsNotKept(BaseException):
    """No Exception, so that a metric cannot catch it and take the draws for absent."""


class _Withheld(Mapping[str, np.ndarray]):
    def __getitem__(self, name: str) -> np.ndarray:
        raise DrawsNotKept

    def __iter__(self) -> Iterator[str]:
        raise DrawsNotKept

    def __len__(self) -> int:
        raise DrawsNotKept


def path_of(results: Path, fit_id: str) -> Path:
    return results / "estimates" / f"{fit_id}.npz"


def keep(results: Path, stored: Stored, estimates: list[Estimate], draws: bool) -> None:
    """Estimates that plain arrays and JSON cannot hold whole are not kept."""
    header: dict[str, Any] = {"format": FORMAT, "stamp": _stamp(stored), "estimates": []}
    arrays: dict[str, Any] = {}
    for i, estimate in enumerate(estimates):
        if type(estimate) is not Estimate:
            return
        values, own = flatten(estimate if draws else replace(estimate, draws={}))
        withheld = bool(estimate.draws) and not draws
        header["estimates"].append({"values": values, "arrays": list(own), "withheld": withheld})
        arrays |= {f"{i}/{name}": array for name, array in own.items()}
    if any(type(array) is not np.ndarray or array.dtype.hasobject for array in arrays.values()):
        return
    try:
        text = json.dumps(header, default=np.generic.item)
    except TypeError:
        return
    content = io.BytesIO()
    np.savez(content, header=np.array(text.encode()), **arrays)
    write_bytes(path_of(results, stored[0].record["key"]), content.getvalue())


def find(results: Path, stored: Stored) -> Path | None:
    """The file with the very estimates behind these rows, in this run or in one beside it."""
    fit_id = stored[0].record["key"]
    for path in [path_of(results, fit_id), *results.parent.glob(f"*/estimates/{fit_id}.npz")]:
        with suppress(*_DAMAGE), np.load(path) as archive:
            header = json.loads(archive["header"].item())
            if header["format"] == FORMAT and header["stamp"] == _stamp(stored):
                return path
    return None


def load(path: Path) -> list[Estimate] | None:
    """None for a damaged file. Draws that were left out raise `DrawsNotKept` when they are read."""
    with suppress(*_DAMAGE), np.load(path) as archive:
        estimates = []
        for i, one in enumerate(json.loads(archive["header"].item())["estimates"]):
            withheld = {"draws": _Withheld()} if one["withheld"] else {}
            arrays = {name: archive[f"{i}/{name}"] for name in one["arrays"]}
            estimates.append(unflatten(one["values"] | withheld, arrays))
        return estimates
    return None


def _stamp(stored: Stored) -> list[str]:
    """What tells two makings of one fit apart."""
    return [stored[0].record.get(name, "") for name in ("fit_cpu_seconds", "cpu", "versions")]
