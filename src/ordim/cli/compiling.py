"""The wait of a first fit: say why it waits, and give part of the compiling to another core."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numba.core import event

NOTICE = "Compiling the method for this processor. It takes 10 to 20 s, and later fits skip it."
_SWEEP = "run_sweeps"


@contextmanager
def compiling(threads: int) -> Iterator[None]:
    """Numba reports a compilation only when its cache has failed, so later fits stay silent."""
    listener = _Listener(threads)
    try:
        with event.install_listener("numba:compile", listener):
            yield
    finally:
        if listener.helper:
            listener.helper.kill()
            listener.helper.wait()


class _Listener(event.Listener):
    def __init__(self, threads: int) -> None:
        self.threads, self.told = threads, False
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, happening: Any) -> None:
        if self.told:
            return
        from tqdm import tqdm

        self.told = True
        tqdm.write(NOTICE, file=sys.stderr)
        if self.threads > 1 and happening.data["dispatcher"].__name__ == _SWEEP:
            # If the helper fails, this process compiles the same kernels when it needs them.
            with suppress(OSError):
                command, nothing = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                self.helper = subprocess.Popen(command, stdin=nothing, stderr=nothing)

    def on_end(self, happening: Any) -> None:
        if self.helper and happening.data["dispatcher"].__name__ == _SWEEP:
            self.helper.wait()


def _compile_shared_kernels() -> None:
    """Those that every sampler needs beside its sweep, and that every report needs."""
    from ordim.kernels.chain.state import new_state
    from ordim.kernels.chain.thread_pool import connect
    from ordim.model.polychoric import polychoric
    from ordim.model.simulation import simulate

    data = simulate(50, 4, 1, seed=1)
    answers, rng = data.responses, np.random.default_rng(1)
    start = data.loadings, data.thresholds, data.scores
    connect(new_state(rng, answers.codes, answers.n_categories, *start))
    polychoric(answers)


if __name__ == "__main__":
    _compile_shared_kernels()
