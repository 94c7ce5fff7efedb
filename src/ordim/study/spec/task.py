"""One fit of one data set: its seeds, and the ID that says whether it has been made."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ordim.study.code import legacy
from ordim.study.code.revisions import FITTING, revision
from ordim.study.spec import plugins

QUESTIONNAIRE = "draw_sample"  # the generator of a study of real answers
BENCHMARK = "draw_form"  # and of a folder of keyed questionnaires
TRUTH = "truth"  # as a setting's value: the generator's own, which makes the method an oracle


@dataclass(frozen=True)
class Task:
    """Everything that a row depends on. Names of studies and methods are no part of it."""

    seed: int
    generator: str
    cell: dict[str, Any]
    replicate: int
    estimator: str
    settings: dict[str, Any]
    metrics: list[str]
    source: dict[str, Any] | None = None  # where real answers are; `cell` is their fingerprint
    depends: list[str] = field(default_factory=list)

    @property
    def data_seed(self) -> int:
        if self.generator == QUESTIONNAIRE:  # every run sees the same respondents
            return derived_seed("data", self.seed)
        return derived_seed("data", self.seed, self._canonical_cell, self.replicate)

    @property
    def fit_seed(self) -> int:
        return derived_seed("fit", self.data_seed, self.replicate)

    @cached_property
    def fit_id(self) -> str:
        """The `key` column of the results. Metrics are no part of it, and have IDs of their own."""
        code = [plugins.digest(self.estimator), plugins.digest(self.generator)]
        files = [digest(plugins.checksums(pattern)) for pattern in self.depends]
        return self._id([*code, *files])

    @property
    def legacy_id(self) -> str | None:
        """What release 0.1.1 called this fit together with its metrics, if it could make it."""
        own = [name for name in self.metrics if plugins.is_plugin(name)]
        code = [plugins.legacy_digest(name) for name in (self.estimator, self.generator, *own)]
        return None if self.depends or None in code else self._id(code)

    def _id(self, code: list[Any]) -> str:
        settings = _departures(self.settings, plugins.defaults(self.estimator))
        settings.pop("threads", None)
        then = "describe_run" if self.generator == QUESTIONNAIRE else "measure"
        code = sorted([*code, legacy.spelt(FITTING, then)])
        return digest([self.seed, self._canonical_cell, self.replicate, settings, code])

    @cached_property
    def _canonical_cell(self) -> dict[str, Any]:
        return _departures(self.cell, plugins.defaults(self.generator))


def metric_id(metric: str) -> str:
    code = plugins.digest(metric) if plugins.is_plugin(metric) else revision(metric)
    return f"{plugins.short_name(metric)}@{code[:12]}"


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def derived_seed(*parts: Any) -> int:
    return int(digest(parts), 16) % 2**31  # small enough for any library, R's included


def _departures(settings: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The settings that differ from their defaults, in one spelling."""
    canonical = {name: _canonical(value) for name, value in settings.items()}
    return {
        name: value
        for name, value in canonical.items()
        if value != _canonical(defaults.get(name, plugins.REQUIRED))
    }


def _canonical(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, dict):
        return {name: _canonical(item) for name, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
