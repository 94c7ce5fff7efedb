"""The folder of a `benchmark` study: questionnaires with scoring keys, whole and as short forms."""

import csv
import hashlib
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ordim.model.responses import Responses
from ordim.study.code import sources

SCALES, ITEMS, RESPONDENTS = (2, 8), (5, 12), (250, 3000)  # a short form's ranges
_DESCRIBING = ("kind", "sample", "credit", "licence")


@dataclass(frozen=True, eq=False)
class Form:
    """Real answers, and what their key says of them."""

    responses: Responses
    accepted: tuple[int, ...]  # any of these counts is right
    scales: np.ndarray | None  # each item's scale, where the key has just one level


def catalogue(index: Path) -> dict[str, dict[str, Any]]:
    """By name, all that a study needs to know of each instrument, short of its answers."""
    from ordim.io.files.text import decoded

    text = decoded(index.read_bytes())
    separator = max(",;\t", key=text.partition("\n")[0].count)
    lines = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator, restval="")
    instruments: dict[str, dict[str, Any]] = {}
    for line in lines:
        name, accepted = line.get("name", "").strip(), line.get("accepted", "").strip()
        named = re.fullmatch(r"\w[\w .-]*", name) and name not in instruments
        if not named or not re.fullmatch(r"\d+( *; *\d+)*", accepted):
            raise ValueError(
                f"data: line {lines.line_num} of {index} needs a new `name` of letters and digits, "
                "and the `accepted` counts, such as 5 or 1;3."
            )
        answers, key = _files(index.parent / name)
        scales = Counter(_scales(key).values())
        counts = sorted({int(count) for count in accepted.split(";")})
        about = {column: line.get(column, "").strip() for column in _DESCRIBING}
        about["kind"] = about["kind"] or ("simple" if counts == [len(scales)] != [1] else "")
        both = sources.checksum(answers) + sources.checksum(key)
        instruments[name] = about | {
            "accepted": counts,
            "keyed": about["kind"] == "simple" and len(scales) > 1,
            "checksum": hashlib.sha256(both.encode()).hexdigest()[:20],
        }
    if not instruments:
        raise ValueError(f"data: {index} lists no questionnaire.")
    return instruments


def draw_form(
    *, seed: int, checksum: str, accepted: Sequence[int], keyed: bool, short: bool, stem: str = ""
) -> Form:
    """The files at `stem`, or a short form of them. `checksum` stands for them in a fit's ID."""
    from ordim.io.reading import read_responses

    answers, key = _files(Path(stem))
    listed = _scales(key)
    responses = read_responses(answers, items=list(listed))
    scales = np.unique([listed[item] for item in responses.items], return_inverse=True)[1]
    if not short:
        return Form(responses, tuple(accepted), scales if keyed else None)
    rng, n = np.random.default_rng(seed), len(responses)
    k = int(rng.integers(SCALES[0], min(SCALES[1], scales.max() + 1) + 1))
    length = rng.integers(ITEMS[0], ITEMS[1] + 1)
    chosen = rng.choice(scales.max() + 1, k, replace=False)
    parts = [rng.permutation(np.flatnonzero(scales == scale))[:length] for scale in chosen]
    items = rng.permutation(np.concatenate(parts))
    size = round(np.exp(rng.uniform(*np.log(np.minimum(RESPONDENTS, n)))))
    rows = np.sort(rng.choice(n, size, replace=False))
    kept = np.unique(scales[items], return_inverse=True)[1]
    return Form(responses.take(rows, items), (k,), kept)


def _files(stem: Path) -> tuple[Path, Path]:
    *places, key = (Path(f"{stem}{ending}") for ending in (".csv", ".csv.gz", ".key.csv"))
    answers = next((path for path in places if path.is_file()), None)
    if not answers or not key.is_file():
        raise ValueError(
            f"data: index.csv lists {stem.name}, so its folder needs {places[0].name} or "
            f"{places[1].name}, and {key.name}."
        )
    return answers, key


def _scales(key: Path) -> dict[str, str]:
    from ordim.io.key import read_scoring_key

    entries = read_scoring_key(key, trait_heading="scale", by_position=False)
    scales = {entry.item: entry.trait for entry in entries if entry.item and entry.trait}
    if not entries or len(scales) < len(entries):
        raise ValueError(f"data: {key} needs each item once, under the header item,scale.")
    return scales
