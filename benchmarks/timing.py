"""How the benchmarks measure."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np


def seconds(
    work: Callable[[], Any], repeats: int = 1, clock: Callable[[], float] = time.process_time
) -> float:
    """The least of several timings, since other work on the machine only ever adds."""
    timings = []
    for _ in range(repeats):
        start = clock()
        work()
        timings.append(clock() - start)
    return min(timings)


def yardstick() -> float:
    """The seconds of one NumPy `standard_normal` draw, into an array that stays in cache."""
    rng, out = np.random.default_rng(0), np.empty(100_000)
    return seconds(lambda: [rng.standard_normal(out=out) for _ in range(10)], 10) / (10 * len(out))


def in_new_process(code: str, **environment: str) -> str:
    root, command = Path(__file__).parents[1], [sys.executable, "-c", code]
    return subprocess.check_output(
        command, env=os.environ | environment, cwd=root, text=True
    ).strip()
