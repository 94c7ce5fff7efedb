"""Running compiled chains: in batches, side by side, and with several threads on one."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ordim.estimators.mcmc.averages import Averages
from ordim.kernels.chain.state import Draws, State, new_draws
from ordim.kernels.chain.thread_pool import STOP, connect, run_worker
from ordim.machine import processors
from ordim.model.arguments import require_count, require_seed
from ordim.model.responses import Responses

Progress = Callable[[int, int], None]
Observer = Callable[[np.ndarray, np.ndarray, np.ndarray], None]
# A kernel's `run_sweeps` with its state and priors bound: (done, thin, trace, draws).
Sweeps = Callable[[int, int, np.ndarray, Draws], None]

BATCH_ANSWERS = 2 * 10**8  # about half a second, after which Python can report or be interrupted
BATCH_BYTES = 2**24
SHARED_ANSWERS = 200_000  # a smaller chain gains nothing from more threads


@dataclass(frozen=True)
class Schedule:
    iterations: int
    burn_in: int
    thin: int
    chains: int

    def __post_init__(self) -> None:
        require_count("iterations", self.iterations)
        require_count("burn_in", self.burn_in, least=0)
        require_count("thin", self.thin)
        require_count("chains", self.chains)
        if self.burn_in >= self.iterations:
            raise ValueError(
                f"burn_in ({self.burn_in}) must be less than iterations ({self.iterations}), "
                "which include it."
            )
        if self.thin > self.iterations - self.burn_in:
            raise ValueError(
                f"thin ({self.thin}) keeps none of the {self.iterations - self.burn_in} sweeps "
                "after the burn-in. Lower thin, or raise iterations."
            )

    @classmethod
    def of(
        cls, iterations: int, burn_in: int | None, thin: int, chains: int, parts: int
    ) -> "Schedule":
        """Without a `burn_in`, the first of that many equal parts is discarded."""
        require_count("iterations", iterations)
        return cls(iterations, iterations // parts if burn_in is None else burn_in, thin, chains)


class Chain:
    """A state, the sweeps that advance it, and what has been kept of it."""

    def __init__(self, state: State, sweeps: Sweeps, with_scores: bool = True) -> None:
        self.state, self.sweeps, self.with_scores = state, sweeps, with_scores
        self.trace = np.zeros(0, dtype=np.int16)
        self.columns = int(state.columns[0])
        self.averages = Averages()

    def advance(self, count: int, thin: int, observer: Observer | None) -> Iterator[int]:
        """Make `count` sweeps, yielding the size of each batch. A `thin` of 0 keeps no draw."""
        state, stride = self.state, max(thin, 1)
        per_draw = 4 * (
            state.scores.size * self.with_scores + state.loadings.size + state.cuts.size
        )
        kept = max(1, min(BATCH_ANSWERS // (state.latent.size * stride), BATCH_BYTES // per_draw))
        if not len(self.trace):
            # An empty run compiles the sweep first, while another process may compile the rest.
            self.sweeps(0, 0, self.trace, new_draws(state, 0, self.columns, self.with_scores))
            connect(state)
        while count:
            size = min(count, kept * stride)
            draws = new_draws(state, size // thin if thin else 0, self.columns, self.with_scores)
            trace = np.zeros(size, dtype=np.int16)
            with _thread_pool(state):
                self.sweeps(len(self.trace), thin, trace, draws)
            self.trace = np.concatenate([self.trace, trace])
            if len(draws.n_active):
                self._keep(draws, observer)
            count -= size
            yield size

    def _keep(self, draws: Draws, observer: Observer | None) -> None:
        thresholds = draws.cuts[:, :, 1:-1].copy()
        thresholds[:, np.arange(thresholds.shape[2]) >= self.state.n_categories[:, None] - 1] = (
            np.nan
        )
        loadings, scores = draws.loadings.mT, draws.scores[:, :, : self.state.n]
        if not np.isfinite(loadings).all():
            raise FloatingPointError("The chain reached loadings that are not finite.")
        self.averages.add(draws.n_active, loadings, thresholds, scores)
        if observer:
            observer(loadings, thresholds, scores.mT)


class Runner:
    """Advances chains on up to `threads` threads, and reports their progress."""

    def __init__(
        self, responses: Responses, seed: int | None, threads: int, progress: Progress | None
    ) -> None:
        require_seed(seed)
        require_count("threads", threads)
        if responses.n_respondents < 2 or responses.n_items < 1:
            raise ValueError("A fit needs at least two respondents and one item.")
        self.threads, self.progress = min(int(threads), processors()), progress
        self.done = self.total = 0
        self._answers = responses.codes.size
        self._seeds = np.random.SeedSequence(seed)
        self._lock = threading.Lock()

    def generator(self) -> np.random.Generator:
        """The next of the seed's independent generators."""
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def threads_per_chain(self, chains: int) -> int:
        return max(1, self.threads // chains) if self._answers >= SHARED_ANSWERS else 1

    def run(
        self,
        chains: list[Chain],
        discard: int,
        keep: int,
        thin: int,
        observer: Observer | None = None,
    ) -> None:
        """Advance every chain by `discard` sweeps, and then by `keep` that are thinned."""
        self.total = max(self.total, self.done + len(chains) * (discard + keep))
        stop = threading.Event()

        def work(chain: Chain) -> None:
            for count, stride in ((discard, 0), (keep, thin)):
                for size in chain.advance(int(count), int(stride), observer):
                    if stop.is_set():
                        return
                    self._report(size)

        if self.threads == 1 or len(chains) == 1:
            for chain in chains:
                work(chain)
            return
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                list(pool.map(work, chains))
            finally:
                stop.set()

    def _report(self, sweeps: int) -> None:
        with self._lock:
            self.done += sweeps
            if self.progress:
                self.progress(self.done, self.total)


def one_blas_thread() -> Any:
    """A context in which BLAS neither competes with the chains nor rounds by its thread count."""
    return _blas_controller().limit(limits=1, user_api="blas")


@cache
def _blas_controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def _thread_pool(state: State) -> Iterator[None]:
    """Run a worker for each of the chain's threads but the calling one."""
    workers = [
        threading.Thread(target=run_worker, args=(state, t)) for t in range(1, len(state.scratch))
    ]
    state.shared_flags[STOP] = 0
    try:
        for thread in workers:
            thread.start()
        yield
    finally:
        state.shared_flags[STOP] = 1
        for thread in workers:
            if thread.is_alive():
                thread.join()
