"""python -m benchmarks [PART ...]: speed, scaling and memory, as ratios within one run.

The other modules here take longer, or need other programs or data, and are run by their own names.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from benchmarks import scaling, sweeps
from benchmarks.timing import run_parts

PARTS = {
    "sweeps": sweeps.cost,
    "avx2": sweeps.cost_with_avx2,
    "mixing": sweeps.mixing,
    "convergence": sweeps.convergence,
    "default": sweeps.default_fit,
    "start": scaling.start_up,
    "memory": scaling.memory,
    "respondents": scaling.respondents,
    "threads": scaling.threads,
    "million": scaling.million,
}


if __name__ == "__main__":
    run_parts(PARTS, __doc__)
