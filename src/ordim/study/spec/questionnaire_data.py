"""The answers and the key of a `questionnaire` study. `spec` is the study's config entry."""

import hashlib
import shutil
import tempfile
from collections.abc import Mapping
from http.client import HTTPException
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.request import urlopen

if TYPE_CHECKING:
    from ordim.model.responses import Responses

Spec = Mapping[str, Any]

SHIPPED_KEYS = Path(__file__).parent / "keys"
TIMEOUT_SECONDS = 30


class KeyedItem(NamedTuple):
    domain: str
    sign: int
    text: str


def read_key(spec: Spec) -> dict[str, KeyedItem]:
    """The scoring key by item name, in the file's order. Empty for a study without one."""
    if not spec.get("key"):
        return {}
    from ordim.io.key import read_scoring_key

    shipped = {path.stem: path for path in SHIPPED_KEYS.glob("*.csv")}
    path = shipped.get(spec["key"], Path(spec["key"]))
    if not path.is_file():
        raise ValueError(
            f"key: there is no file {path} with a scoring key. Name a CSV file, or "
            f"{', '.join(shipped)}."
        )
    entries = read_scoring_key(path, trait_heading="domain", by_position=False)
    key = {}
    for line, (item, domain, sign, text) in enumerate(entries, start=2):
        if not item or not domain or sign is None or item in key:
            raise ValueError(
                f"key: line {line} of the scoring key {path} needs a new item, its domain, and "
                "+ or - if it has a sign, under the header item,domain,sign,text."
            )
        key[item] = KeyedItem(domain, sign, text)
    return key


def find_data(spec: Spec) -> Path | None:
    """The first of the study's paths that exists."""
    return next((path for path in _paths(spec) if path.is_file()), None)


def fetch(spec: Spec) -> Path:
    """The data file, downloaded to the last of the study's paths if none of them exists."""
    if found := find_data(spec):
        return found
    if not spec.get("download"):
        raise ValueError(f"There are no data. {_how_to_supply(spec)}")
    url, target = spec["download"]["url"], _paths(spec)[-1]
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        partial = Path(folder) / target.name
        try:
            with urlopen(url, timeout=TIMEOUT_SECONDS) as source, partial.open("wb") as file:
                shutil.copyfileobj(source, file)
        except (OSError, HTTPException) as error:
            raise ValueError(f"The download failed ({error}). {_how_to_supply(spec)}") from error
        if (digest := _sha256(partial)) != spec["download"]["sha256"].lower():
            raise ValueError(
                f"The download's SHA-256 is {digest}, not the one in download.sha256, so it was "
                f"discarded. {_how_to_supply(spec)}"
            )
        return partial.replace(target)


def advice(name: str, spec: Spec) -> str:
    return f"The {name} study was left out, as it has no data. {_how_to_supply(spec)}"


def fingerprint(spec: Spec) -> dict[str, Any]:
    """What a run depends on besides its method and seeds. A download leaves it unchanged."""
    path = find_data(spec)
    expected = (spec.get("download") or {}).get("sha256", "").lower()
    settings = ("items", "missing", "categories", "respondents", "recoded")
    return {
        "data": _sha256(path) if path else expected,
        "key": [[item, entry.domain, entry.sign] for item, entry in read_key(spec).items()],
        **{name: spec[name] for name in settings if spec.get(name)},
    }


def draw_sample(spec: Spec, seed: int) -> "Responses":
    """As many complete cases as `respondents` asks for, or all of them, in the file's order."""
    import numpy as np

    from ordim.io.reading import read_responses
    from ordim.model.responses import MISSING

    path = find_data(spec)
    if path is None:
        raise ValueError(f"There are no data. {_how_to_supply(spec)}")
    responses = read_responses(
        path,
        items=spec.get("items") or list(read_key(spec)) or None,
        missing=spec.get("missing"),
        categories=spec.get("categories"),
    )
    complete = np.flatnonzero((responses.codes != MISSING).all(axis=1))
    wanted = spec.get("respondents") or max(len(complete), 1)
    if wanted > len(complete):
        raise ValueError(
            f"respondents: only {len(complete)} rows of {path} answer every item, and the study "
            f"needs {wanted}. Lower respondents, or list fewer items."
        )
    return responses.take(np.sort(np.random.default_rng(seed).choice(complete, wanted, False)))


def _paths(spec: Spec) -> list[Path]:
    listed = [spec["data"]] if isinstance(spec["data"], str) else spec["data"]
    inside = "index.csv" if spec.get("kind") == "benchmark" else ""
    return [Path(path).expanduser() / inside for path in listed]


def _how_to_supply(spec: Spec) -> str:
    if spec.get("kind") == "benchmark":
        return f"Its folder needs {_paths(spec)[-1]}. Name yours under the study's `data`."
    origin = f" from {spec['download']['url']}" if spec.get("download") else ""
    return (
        f"Save the file{origin} as {_paths(spec)[-1]}, or name your copy under the study's "
        "`data` in the config, and run the same command again."
    )


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
