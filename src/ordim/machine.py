"""The processors and memory that this process may use, a container's limits included."""

import math
import os
from pathlib import Path

_CONTAINER = Path("/sys/fs/cgroup")
_USABLE_MEMORY = 0.8


def processors() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    if quota := _limit("cpu.max"):
        return min(count, math.ceil(quota[0] / quota[1]))
    return count


def memory_mb() -> int:
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return int(_USABLE_MEMORY * min([total, *_limit("memory.max")]) / 10**6)


def _limit(name: str) -> list[int]:
    try:
        return [int(word) for word in (_CONTAINER / name).read_text().split()]
    except (OSError, ValueError):  # no container, or "max"
        return []
