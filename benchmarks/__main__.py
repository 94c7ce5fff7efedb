"""python -m benchmarks [PART ...]: speed, scaling and memory, as ratios within one run.

`benchmarks.peers`, `benchmarks.calibration` and `benchmarks.questionnaires` take longer, or need
other programs or data, and are run by their own names.
"""

import argparse
import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from benchmarks import scaling, sweeps

PARTS = {
    "sweeps": sweeps.cost,
    "avx2": sweeps.cost_with_avx2,
    "mixing": sweeps.mixing,
    "default": sweeps.default_fit,
    "start": scaling.start_up,
    "memory": scaling.memory,
    "respondents": scaling.respondents,
    "threads": scaling.threads,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"Unknown part {min(unknown)!r}. Choose from {', '.join(PARTS)}.")
    for name in chosen:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        for line in PARTS[name]():
            print(f"  {line}", flush=True)


if __name__ == "__main__":
    main()
