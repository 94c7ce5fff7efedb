"""The saved fit: one NumPy archive of plain arrays, with a JSON header and no pickle."""

import json
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

import ordim
from ordim.model.estimate import Estimate, flatten, unflatten
from ordim.model.responses import Responses

FORMAT = 2
FILE_NAME = "fit.npz"

_DAMAGE = (ValueError, LookupError, TypeError, RuntimeError, EOFError, OSError, zipfile.BadZipFile)


def write(
    folder: Path, estimate: Estimate, responses: Responses, method: str, settings: dict[str, Any]
) -> None:
    values, arrays = flatten(estimate)
    arrays["codes"] = responses.codes
    ids = responses.ids
    # Arrays of objects would need pickle.
    listed = ids is not None and ids.dtype == object
    for name, array in (("rows", responses.rows), ("ids", None if listed else ids)):
        if array is not None:
            arrays[f"respondent_{name}"] = array
    header = {
        "format": FORMAT,
        "ordim": ordim.__version__,
        "arrays": list(arrays),  # or a damaged index could drop one unnoticed
        "method": method,
        "settings": settings,
        "estimate": values,
        "items": responses.items,
        "categories": responses.categories,
        "missing": responses.missing,
        "notes": responses.notes,
        "warnings": responses.warnings,
        "ids": [_plain_id(each) for each in ids] if ids is not None and listed else None,
        "id_name": responses.id_name,
        "texts": responses.texts,
        "edges": dict(responses.edges),
    }
    arrays["header"] = np.array(json.dumps(header, default=plain).encode())
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".ordim-") as staging:
        draft = Path(staging, FILE_NAME)
        np.savez(draft, **arrays)  # type: ignore[arg-type]
        draft.replace(folder / FILE_NAME)


def read(folder: Path) -> tuple[Estimate, Responses, str, dict[str, Any]]:
    path = folder if folder.is_file() else folder / FILE_NAME
    if not path.is_file():
        raise ValueError(
            f"There is no saved fit in {folder}. Give a folder that `ordim fit` or fit.save wrote."
        )
    try:
        with zipfile.ZipFile(path) as zipped, np.load(path, allow_pickle=False) as archive:
            if zipped.testzip():
                raise ValueError("a checksum does not match")
            header = json.loads(archive["header"].item())
            if header["format"] <= FORMAT:
                return _rebuild(header, {name: archive[name] for name in header["arrays"]})
    except _DAMAGE as error:
        raise ValueError(
            f"Cannot read {path}: it is damaged, or not a saved fit ({error}). "
            "Restore it from a copy, or fit again."
        ) from error
    raise ValueError(
        f"{path} has format {header['format']}, and this ordim reads up to {FORMAT}. Upgrade ordim."
    )


def plain(value: Any) -> Any:
    """NumPy's numbers and arrays, for `json.dumps`."""
    return value.tolist()


def _plain_id(value: Any) -> Any:
    if isinstance(value, tuple):  # of a MultiIndex
        return [_plain_id(part) for part in value]
    return value if isinstance(value, str | int | float | np.number | None) else str(value)


def _rebuild(
    header: dict[str, Any], arrays: dict[str, Any]
) -> tuple[Estimate, Responses, str, dict[str, Any]]:
    ids = arrays.pop("respondent_ids", None)
    if (listed := header.get("ids")) is not None:
        ids = np.fromiter((tuple(i) if isinstance(i, list) else i for i in listed), dtype=object)
    responses = Responses(
        arrays.pop("codes"),
        tuple(header["items"]),
        tuple(tuple(labels) for labels in header["categories"]),
        **{name: tuple(header[name]) for name in ("missing", "notes", "warnings")},
        rows=arrays.pop("respondent_rows", None),
        ids=ids,
        id_name=header.get("id_name", "id"),
        texts=tuple(header.get("texts", ())),
        edges={item: tuple(edges) for item, edges in header.get("edges", {}).items()},
    )
    estimate = unflatten(header["estimate"], arrays)
    (n, q), k = responses.shape, estimate.n_dimensions
    shapes = {
        "loadings": (q, k),
        "thresholds": (q, responses.n_categories.max() - 1),
        "scores": (n, k),
    }
    for name, shape in shapes.items():
        if arrays[name].shape != shape:
            raise ValueError(f"the {name} do not match the answers")
    return estimate, responses, header["method"], header["settings"]
