"""What stands for code in a fit's ID: a revision for each of ordim's components.

revisions.json lists each component's digest with its revision, which stays the same for as long as
its results do. `ordim revise` keeps the list. Code that is not listed is a revision of its own, so
an edit is always honoured.
"""

import json
from pathlib import Path

from ordim.methods import ESTIMATORS
from ordim.study.code.reach import ON_IMPORT, Reach, Reference, entry
from ordim.study.code.sources import Module, until_edited

FORMAT = 1
LISTING = Path(__file__).with_name("revisions.json")
FITTING, LIBRARY = "fitting", "library"

GENERATORS = {
    "simulate": "ordim.model.simulation:simulate",
    "random_cell": "ordim.model.random_cell:random_cell",
    "from_model": "ordim.model.confirmatory.generation:from_model",
}
METRICS = {
    "dimension": "ordim.study.measures.paper:dimension",
    "errors": "ordim.study.measures.paper:errors",
    "acceptance": "ordim.study.measures.acceptance:acceptance",
    "describe_run": "ordim.study.measures.questionnaire:describe_run",
    "intervals": "ordim.study.measures.intervals:intervals",
    "assignment": "ordim.study.measures.assignment:assignment",
    "parameters": "ordim.study.measures.parameters:parameters",
}
FUNCTIONS = {
    **ESTIMATORS,
    **GENERATORS,
    **METRICS,
    "draw_sample": "ordim.study.spec.questionnaire_data:draw_sample",
    "draw_form": "ordim.study.spec.keyed:draw_form",
}
COMPONENTS = {
    **{name: [function] for name, function in FUNCTIONS.items()},
    # The seeds, the oracle's truth, and all else between a task and its stored rows.
    FITTING: [
        "ordim.study.run.batch:run_batch",
        "ordim.study.run.replicate:fit_rows",
        "ordim.study.spec.task:Task",
        "ordim.model.estimate:Estimate",
        "ordim.model.responses:Responses",
        "ordim.model.simulation:Dataset",
    ],
    # The rest of what the manual offers to a plug-in.
    LIBRARY: [
        "ordim.fitting:fit",
        "ordim.fitting:FitWarning",
        "ordim.io.reading:read_responses",
        "ordim.methods:estimator",
        "ordim.model.marginal:score_modes",
        "ordim.model.marginal:score_posteriors",
        "ordim.posterior.fit:Fit",
        "ordim.posterior.fit:load",
        "ordim.posterior.models.comparison:compare",
    ],
}
_OWNERS = {function: name for name, functions in COMPONENTS.items() for function in functions}
_PACKAGE_ON_IMPORT = Reference(entry("ordim").module, (ON_IMPORT,))  # the version, and a table


def revision(component: str) -> str:
    code, listed = code_digest(component), listing().get(component, {})
    return listed["revision"] if listed.get("code") == code else code


def unlisted() -> list[str]:
    listed = {name: listed["code"] for name, listed in listing().items()}
    return [name for name in COMPONENTS if listed.get(name) != code_digest(name)]


@until_edited
def code_digest(component: str) -> str:
    return reach(component).digest(COMPONENTS[component])


def reach(component: str) -> Reach:
    # The tables of functions only say which component is called, and this package only names it.
    apart = ("ordim.study.code", *["ordim.methods"] * (component == FITTING))
    return Reach(
        map(entry, COMPONENTS[component]),
        lambda to: to.module.name.startswith(apart) or to == _PACKAGE_ON_IMPORT,
    )


@until_edited
def plugin_reach(file: Path, function: str) -> tuple[Reach, set[str]]:
    """A plug-in's own code, and the components that it calls."""
    start = Reference(Module("<plug-in>", file), (function,))
    own = Reach([start], lambda to: bool(_owner(to)) or to == _PACKAGE_ON_IMPORT)
    return own, {_owner(reference) for reference in own.stops} - {""}


def plugin_digest(file: Path, function: str) -> str:
    own, called = plugin_reach(file, function)
    # Every fit's ID has the revision of the fitting already.
    return own.digest(function, sorted(map(revision, called - {FITTING})))


@until_edited
def listing() -> dict[str, dict[str, str]]:
    try:
        content = json.loads(LISTING.read_text(encoding="utf-8"))
    except ValueError as error:
        raise ValueError(
            f"{LISTING} is damaged, perhaps by a merge. Restore it, and run `ordim revise`."
        ) from error
    return content["components"]


def relist(revisions: dict[str, str]) -> None:
    """List these components' present code under these revisions."""
    new = {name: {"code": code_digest(name), "revision": kept} for name, kept in revisions.items()}
    listed = listing() | new
    lines = [f'  "{name}": {json.dumps(listed[name])}' for name in COMPONENTS if name in listed]
    text = f'{{"format": {FORMAT}, "components": {{\n' + ",\n".join(lines) + "\n}}\n"
    LISTING.write_text(text, encoding="utf-8")


def _owner(reference: Reference) -> str:
    return _OWNERS.get(":".join([reference.module.name, *reference.path[:1]]), "")
