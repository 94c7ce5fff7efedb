"""python -m benchmarks.questionnaires FOLDER: the dimension chosen for six public data sets.

Ten seeds for each, with the columns in their own order and shuffled. Only the choice is made, as
`calibrated` makes it; the fit that would follow cannot change it.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from ordim.estimators.counting.calibrated import DETECTION, choose
from ordim.estimators.mcmc.chains import Runner, one_blas_thread
from ordim.estimators.mcmc.spectrum import Spectrum
from ordim.io.reading import read_responses

# The items, the codes for no answer, and the most rows to draw.
FILES = {
    "bfi.csv": ("A1:O5", None, None),
    "hsq.csv": ("Q1:Q32", [-1], None),
    "anxiety.csv": ("R1:R29", None, None),
    "big5.csv": ("E1:O10", [0], None),
    "sd3.csv": ("M1:P9", [0], None),
    "ipip300_complete.csv.gz": ("I1:I300", None, 3000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for name, (items, missing, rows) in FILES.items():
        whole = read_responses(folder / name, items=items, missing=missing)
        for order in ("in order", "shuffled"):
            chosen, least = Counter(), 1.0
            for seed in range(101, 111):
                rng = np.random.default_rng(seed)
                responses = whole.take(np.sort(rng.permutation(len(whole))[:rows]))
                if order == "shuffled":
                    responses = responses.take(columns=rng.permutation(whole.n_items))
                with one_blas_thread():
                    _, shares = choose(
                        Spectrum(responses), Runner(responses, seed, 1, None), DETECTION
                    )
                chosen[int(shares.argmax())] += 1
                least = min(least, shares.max())
            print(f"{name}, {order}: {dict(chosen)}, least confidence {least:.2f}", flush=True)


if __name__ == "__main__":
    main()
