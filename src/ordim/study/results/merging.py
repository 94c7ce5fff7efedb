"""Brings the fits of several folders of results into one."""

from collections.abc import Sequence
from pathlib import Path

from ordim.study.files import write_bytes, write_json
from ordim.study.results import estimates
from ordim.study.results.rows import Stored
from ordim.study.results.store import Store
from ordim.study.spec.config import STARTED, latest


def merge(folders: Sequence[Path], target: Path) -> tuple[int, int]:
    """Returns how many fits the target has gained, and holds. All is checked first."""
    own = Store(target)
    stores = [own] * bool(own.ids()) + [Store(folder) for folder in folders]
    configs = {store.results: latest(store.results) for store in stores}
    seeds = {folder: config["seed"] for folder, config in configs.items()}
    if len(set(seeds.values())) > 1:
        listed = ", ".join(f"{seed} in {folder}" for folder, seed in seeds.items())
        raise ValueError(
            f"The master seeds differ ({listed}), so these are not parts of one study. Nothing was "
            "merged. Run every part with the same `seed`."
        )
    best: dict[str, tuple[Store, Stored]] = {}
    for store in stores:
        for fit_id in store.ids():
            for stored in filter(None, store.versions(fit_id)):
                origin, rival = best.setdefault(fit_id, (store, stored))
                if _seeds(rival) != _seeds(stored):
                    raise ValueError(
                        f"The fit {fit_id} has other seeds in {store.results} than in "
                        f"{origin.results}. Nothing was merged. Run both with the same code."
                    )
                if _worth(stored) > _worth(rival):
                    best[fit_id] = store, stored
    gained = {fit_id: found for fit_id, found in best.items() if found[0] is not own}
    for fit_id, (origin, stored) in gained.items():
        if path := estimates.find(origin.results, stored):
            write_bytes(estimates.path_of(target, fit_id), path.read_bytes())
        own.put(fit_id, stored)
    if target not in configs:
        write_json(target / STARTED, configs[folders[0]] | {"name": target.name})
    return len(gained), len(best)


def _seeds(stored: Stored) -> list[str]:
    return [stored[0].record[name] for name in ("data_seed", "fit_seed")]


def _worth(stored: Stored) -> tuple[bool, int]:
    return all(outcome.ok for outcome in stored), len(stored[0].measures)
