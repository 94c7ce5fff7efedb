"""Warnings about answers that can be fitted, but not well."""

from hashlib import blake2b

import numpy as np

from ordim.io.options import listing
from ordim.model.responses import MISSING, Responses

FEW_RESPONDENTS = 100
ROWS_AT_A_TIME = 10_000


def data_warnings(responses: Responses) -> list[str]:
    answered = responses.codes != MISSING
    n, q = int(answered.any(axis=1).sum()), responses.n_items
    if n < 2:
        raise ValueError(f"At least 2 respondents with answers are needed, and there are {n}.")
    items = np.array(responses.items, dtype=object)
    used = (responses.counts() > 0).sum(axis=1)
    warnings = []
    if n < FEW_RESPONDENTS:
        warnings.append(f"With only {n} respondents, weak traits will be missed.")
    if q > n:
        warnings.append(
            f"There are more items ({q:,}) than respondents ({n:,}), so loadings lean on the "
            "prior. Check that each row is a respondent."
        )
    if n < len(responses):
        warnings.append(
            f"Respondents with no answers: {len(responses) - n:,}. They keep their rows, "
            "and their scores are the prior's."
        )
    for count, problem in ((0, "no answers"), (1, "a constant answer")):
        if (used == count).any():
            warnings.append(
                f"Items with {problem} say nothing of the traits: {listing(items[used == count])}."
            )
    varied = responses.take(columns=used > 1)
    return warnings + _copies(varied) + _pairs_that_never_meet(varied)


def _copies(responses: Responses) -> list[str]:
    first: dict[bytes, str] = {}
    pairs = []
    for item, codes in zip(responses.items, responses.codes.T, strict=True):
        given = codes != MISSING
        seen = codes[given]
        forms = (np.where(given, codes - seen.min(), -1), np.where(given, seen.max() - codes, -1))
        twin = first.setdefault(min(blake2b(form.tobytes()).digest() for form in forms), item)
        if twin != item:
            pairs.append(f"{twin} and {item}")
    if not pairs:
        return []
    return [
        f"Some items are identical, or exact mirror images: {listing(pairs)}. "
        "Such a pair can pass for a trait, so keep one of each."
    ]


def _pairs_that_never_meet(responses: Responses) -> list[str]:
    answered = responses.codes != MISSING
    if answered.all(axis=1).any():
        return []
    meet = np.zeros((responses.n_items, responses.n_items), dtype=bool)
    for start in range(0, len(answered), ROWS_AT_A_TIME):
        block = answered[start : start + ROWS_AT_A_TIME].astype(np.float32)
        meet |= block.T @ block > 0
    if meet.all():
        return []
    first, second = (responses.items[j] for j in np.unravel_index(meet.argmin(), meet.shape))
    return [
        f"Pairs of items that were never answered together: {(~meet).sum() // 2:,}, such as "
        f"{first!r} and {second!r}. Their correlations rest on the model alone, and traits can "
        "be compared across booklets only through items that the booklets share."
    ]
