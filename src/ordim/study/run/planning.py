"""A config held against the stored fits: which it has, and which it still needs."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ordim.study.files import read_json
from ordim.study.results import estimates, precision
from ordim.study.results.rows import FAILURE, UNCLAIMED, Outcome, Row, Stored, lacking, to_row
from ordim.study.results.store import Store
from ordim.study.run.batch import had_less_time
from ordim.study.run.costs import OVERHEAD_SECONDS, Costs
from ordim.study.spec import plugins
from ordim.study.spec.checks import check_methods, check_targets
from ordim.study.spec.config import Config, is_questionnaire, is_real
from ordim.study.spec.design import Cell, Entry, about, cells, study_methods
from ordim.study.spec.keyed import catalogue
from ordim.study.spec.questionnaire_data import find_data
from ordim.study.spec.schema import unknown
from ordim.study.spec.task import Task, metric_id

_AFTER_A_CRASH = 4  # times the memory, since lack of it is the usual cause


class Plan:
    """Making one checks the config, and writes nothing."""

    def __init__(self, config: Config, results: Path | None = None) -> None:
        check_methods(config["methods"])
        self.config = {key: value for key, value in config.items() if key not in ("retry", "refit")}
        self.results = results or results_folder(config)
        self.store = Store(self.results)
        self.discarded: dict[str, Stored] = {}  # what is left of each fit that is to be made again
        self.repeats = "retry" in config or "refit" in config
        self._crashed: set[str] = set()
        self._found: dict[tuple[str, ...], Stored | None] = {}
        self._recorded: dict[str, Any] = {}
        self.cells = {name: self._cells(name) for name in config["studies"]}
        self._set_aside(config.get("retry") == "failed", self._labels(config.get("refit", [])))
        self.studies = {name: self._entries(name) for name in config["studies"]}

    def stored(self, task: Task) -> Stored | None:
        """The task's fit, if it has been made. It may lack some of the task's metrics."""
        if (which := (task.fit_id, *task.metrics)) not in self._found:
            self._found[which] = self._look_up(task)
        return self._found[which]

    def is_done(self, task: Task) -> bool:
        stored = self.stored(task)
        return bool(stored and not lacking(stored, list(map(metric_id, task.metrics))))

    def rows(self, task: Task) -> list[Row]:
        """Empty until the task is done."""
        metrics = list(map(metric_id, task.metrics))
        return [to_row(one, metrics) for one in self.stored(task) or [] if self.is_done(task)]

    def pending(self, study: str) -> dict[str, Task]:
        tasks = (entry.task for entry in self.studies[study])
        return {task.fit_id: task for task in tasks if not self.is_done(task)}

    def needs_fit(self, task: Task) -> bool:
        """Whether a pending task takes more than measuring its kept estimates."""
        return not (stored := self.stored(task)) or not estimates.find(self.results, stored)

    def lacks_data(self, study: str) -> bool:
        """Whether a questionnaire study has runs to make, and no file to make them from."""
        return is_without_file(self.config["studies"][study]) and bool(self.pending(study))

    def data(self, study: str) -> Any:
        """What study.json keeps of real answers, so that finished fits need no files."""
        spec = self.config["studies"][study]
        if is_questionnaire(spec):
            return self.studies[study][0].task.cell["data"]
        index = find_data(spec)
        return catalogue(index) if index else self._recorded.get(study)

    def seconds(self, task: Task) -> float:
        return self.costs.seconds(task) if self.needs_fit(task) else OVERHEAD_SECONDS

    def megabytes(self, task: Task) -> int:
        return self.costs.megabytes(task) * (_AFTER_A_CRASH if task.fit_id in self._crashed else 1)

    @cached_property
    def costs(self) -> Costs:
        tasks = (entry.task for listed in self.studies.values() for entry in listed)
        methods = (m for name in self.studies for m in study_methods(self.config, name).values())
        stated = {m["estimator"]: given for m in methods if (given := about(m, "resources", {}))}
        return Costs(((t, stored[0].record) for t in tasks if (stored := self.stored(t))), stated)

    def excess(self, study: str, entries: list[Entry]) -> dict[str, float]:
        """For one cell's finished entries: by metric, its standard error over its target."""
        targets = self.config["studies"][study]["target_mcse"]
        methods: dict[tuple[str, str | None], list[Row]] = {}
        for entry in entries:
            for row in self.rows(entry.task):
                if "n_dimensions" in entry.task.settings:  # its accuracy says nothing
                    row = {name: text for name, text in row.items() if name != "k_true"}
                methods.setdefault((entry.label, row.get("rule")), []).append(row)
        return precision.excess(methods.values(), targets)

    def discard(self) -> None:
        """Carry out `retry` and `refit`, so that a run that is stopped goes on without them."""
        for fit_id, left in self.discarded.items():
            self.store.put(fit_id, left, supersedes=True)
        self.discarded = {}

    def refresh(self, study: str) -> None:
        """Take in the fits that have been made since."""
        any(self.results.glob("fits/*"))  # listing a folder renews what NFS has cached of it
        self._found = {
            (fit_id, *metrics): stored
            for (fit_id, *metrics), stored in self._found.items()
            if stored and not lacking(stored, list(map(metric_id, metrics)))
        }
        self.studies[study] = self._entries(study)
        self.__dict__.pop("costs", None)

    def _cells(self, study: str) -> list[Cell]:
        if is_without_file(self.config["studies"][study]):
            # Finished runs need no data: the checksum of the file that they read is on record.
            for folder in [self.results, *sorted(self.results.parent.glob("*"))]:
                with suppress(OSError, ValueError, TypeError, AttributeError):
                    recorded = read_json(folder / study / "study.json").get("data")
                    listed = cells(self.config, study, recorded)
                    if all(self.is_done(one.task) for cell in listed for one in cell.entries()):
                        self._recorded[study] = recorded
                        return listed
        listed = cells(self.config, study)
        check_targets(self.config["studies"][study], f"studies.{study}")
        return listed

    def _entries(self, study: str) -> list[Entry]:
        spec, listed = self.config["studies"][study], []
        for cell in self.cells[study]:
            size, entries = cell.replicates, cell.entries()
            while "target_mcse" in spec and all(self.is_done(entry.task) for entry in entries):
                wanted = precision.next_size(size, self.excess(study, entries), _most(spec))
                if wanted == size:
                    break
                size, entries = wanted, cell.entries(wanted)
            listed += entries
        return listed

    def _look_up(self, task: Task) -> Stored | None:
        """The first version of the fit that has all the task's metrics, or else the first."""
        if task.fit_id in self.discarded:
            return self.discarded[task.fit_id] or None
        metrics, first = list(map(metric_id, task.metrics)), None
        for stored in _versions(self.store, task):
            if not stored:  # discarded
                return None
            if not had_less_time(stored, self.config.get("time_limit")):
                if not lacking(stored, metrics):
                    return stored
                first = first or stored
        if first:
            return first
        # Another run's failure may have been its machine's, so only successes are shared.
        shared = (stored for other in self.store.neighbours for stored in _versions(other, task))
        sound = [_without_failures(one) for one in shared if one and all(o.ok for o in one)]
        return min(sound, key=lambda stored: len(lacking(stored, metrics)), default=None)

    def _labels(self, refit: str | list[str]) -> set[str]:
        known = {label for spec in self.config["studies"].values() for label in spec["methods"]}
        labels = {
            label.strip() for label in (refit.split(",") if isinstance(refit, str) else refit)
        }
        if strangers := labels - known - {"all"}:
            raise unknown("refit", "method", min(strangers), [*sorted(known), "all"])
        return known if "all" in labels - known else labels

    def _set_aside(self, failed: bool, labels: set[str]) -> None:
        """Also the replicates that a `target_mcse` could ask for again."""
        left: dict[str, Stored] = {}
        for study, spec in self.config["studies"].items() if failed or labels else ():
            most = _most(spec) if "target_mcse" in spec else 0
            for cell in [] if is_without_file(spec) else self.cells[study]:
                for entry in cell.entries(max(most, cell.replicates)):
                    if not (stored := self.stored(entry.task)):
                        continue
                    if stored[0].record["status"] == "crash":
                        self._crashed.add(entry.task.fit_id)
                    if entry.label in labels or (failed and not all(one.ok for one in stored)):
                        left[entry.task.fit_id] = []
                    elif failed and _without_failures(stored) != stored:
                        left.setdefault(entry.task.fit_id, _without_failures(stored))
        self.discarded = left
        self._found.clear()


def results_folder(config: Config) -> Path:
    return Path("results", config["name"])


def is_without_file(spec: Config) -> bool:
    return is_real(spec) and not find_data(spec)


def _most(spec: Config) -> int:
    return spec.get("max_replicates", precision.MAX_REPLICATES)


def _without_failures(stored: Stored) -> Stored:
    return [
        Outcome(record, {metric: own for metric, own in measures.items() if FAILURE not in own})
        for record, measures in stored
    ]


def _versions(store: Store, task: Task) -> Iterator[Stored]:
    """The fit as it is stored, and then as release 0.1.1 stored it with its plug-ins."""
    yield from store.versions(task.fit_id)
    own = [metric_id(metric) for metric in task.metrics if plugins.is_plugin(metric)]
    if not (own or plugins.is_plugin(task.estimator) or plugins.is_plugin(task.generator)):
        return
    if store.is_superseded(task.fit_id) or not (old := task.legacy_id):
        return
    for stored in store.versions(old):
        # That release recorded a metric's error as the method's.
        if not (own and stored[0].record["status"] == "error"):
            yield [
                Outcome(
                    record | {"key": task.fit_id},
                    {m: values for m, values in measures.items() if m != UNCLAIMED}
                    | dict.fromkeys(own, measures.get(UNCLAIMED, {})),
                )
                for record, measures in stored
            ]
