"""How the benchmarks measure."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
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


def run_parts(parts: dict[str, Callable[[], Iterator[str]]], description: str) -> None:
    """Print the lines of the parts that the command line names."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"Unknown part {min(unknown)!r}. Choose from {', '.join(parts)}.")
    for name in chosen:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        for line in parts[name]():
            print(f"  {line}", flush=True)
