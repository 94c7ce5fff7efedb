"""python -m benchmarks.counting [FOLDER]: the tables of docs/counting.md.

FOLDER holds keyed questionnaires. Only the count is made; the fit that follows cannot change it.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from ordim.estimators.counting.rule import count_traits
from ordim.estimators.counting.training.summarize import read_keyed
from ordim.model.lifelike.instruments import instruments
from ordim.model.responses import MISSING, Responses
from ordim.model.simulation import simulate

SEEDS = range(70_000, 70_050)  # none of which was seen while the rule was made
THREE = {"n": 500, "q": 24, "k0": 3, "correlation": 0.3}
BALANCED = THREE | {"reversed_items": 0.5}
SCENARIOS = {
    "acquiescence, SD 0.3": BALANCED | {"acquiescence": 0.3},
    "acquiescence, SD 0.45": BALANCED | {"acquiescence": 0.45},
    "the same, recoded": BALANCED | {"acquiescence": 0.45, "recoded": True},
    "a tenth are straight-liners": BALANCED | {"straight_liners": 0.1},
    "15% answer at random": THREE | {"careless": 0.15},
    "one trait, three near-duplicates": THREE | {"k0": 1, "doublets": 1, "doublet_size": 3},
    "three facets a trait, 27 items": THREE | {"q": 27, "facets": 3},
    "traits correlate 0.85": THREE | {"correlation": 0.85},
    "none of these": BALANCED,
    "no trait": THREE | {"k0": 0},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    folder = parser.parse_args().folder
    print("| scenario | right | warned |\n|---|---|---|")
    for name, design in SCENARIOS.items():
        counts = [count_traits(simulate(**design, seed=seed).responses) for seed in SEEDS]
        right = sum(one.n_dimensions == design["k0"] for one in counts)
        print(f"| {name} | {right} | {sum(bool(one.warnings) for one in counts)} |", flush=True)
    if folder:
        stability(folder)


def stability(folder: Path) -> None:
    rng, shuffled, recoded = np.random.default_rng(SEEDS[0]), [], []
    for name, one in instruments().items():
        responses, scales = read_keyed(folder, name)
        forms = [responses.take(columns=rng.permutation(len(scales))) for _ in range(5)]
        if (reverse := against_their_scale(one.correlations, scales)).any():
            forms.append(turned(responses, reverse))
        first, *others = (
            count_traits(form, without_sample=one.sample).n_dimensions
            for form in (responses, *forms)
        )
        shuffled.append(set(others[:5]) == {first})
        recoded += [k == first for k in others[5:]]
    print(f"The same count with shuffled columns: {sum(shuffled)} of {len(shuffled)}")
    print(f"With the reversed items recoded: {sum(recoded)} of {len(recoded)}")


def against_their_scale(correlations: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Few keys give signs, so an item is reversed if it opposes most of its scale."""
    reverse = np.zeros(len(scales), dtype=bool)
    for own in scales == np.unique(scales)[:, None]:
        negative = np.linalg.eigh(correlations[own][:, own])[1][:, -1] < 0
        reverse[own] = negative ^ (negative.mean() > 0.5)
    return reverse


def turned(responses: Responses, reverse: np.ndarray) -> Responses:
    codes = responses.codes
    opposite = (responses.n_categories - 1 - codes).astype(codes.dtype)
    return replace(responses, codes=np.where(reverse & (codes != MISSING), opposite, codes))


if __name__ == "__main__":
    main()
