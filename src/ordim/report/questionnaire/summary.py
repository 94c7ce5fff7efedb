"""summary.json: the fit in a few numbers, for programs."""

import json
from typing import Any

import pandas as pd

import ordim
from ordim.model.responses import MISSING
from ordim.posterior.fit import Fit
from ordim.posterior.storage import plain
from ordim.posterior.traits import Traits

FORMAT = 1


def summarize(
    fit: Fit, traits: Traits, warnings: list[str], source: str | None, command: str | None
) -> dict[str, Any]:
    """Plain JSON values, with None for whatever is unknown or not finite."""
    described = pd.concat([traits.shares, traits.reliability], axis=1)
    summary = {
        "format": FORMAT,
        "ordim": ordim.__version__,
        "n_dimensions": fit.n_dimensions,
        "confidence": fit.confidence,
        "runner_up": fit.runner_up,
        "dimension_probabilities": fit.estimate.dimension_probabilities,
        "n_detectable": fit.n_detectable,
        "detectable_posterior": fit.estimate.detectable_posterior,
        "n_respondents": fit.responses.n_respondents,
        "n_items": fit.responses.n_items,
        "missing_share": (fit.responses.codes == MISSING).mean(),
        "items": fit.responses.items,
        "rotation": traits.rotation,
        "key": traits.key,
        "traits": described.reset_index(names="name").to_dict("records"),
        "srmr": fit.srmr,
        "flagged_items": fit.item_fit.index[fit.item_fit["flagged"]].tolist(),
        "log_likelihood": fit.log_likelihood,
        "converged": fit.converged,
        "diagnostics": fit.diagnostics,
        "warnings": [*fit.warnings, *warnings],
        "notes": fit.responses.notes,
        "method": fit.method,
        "link": fit.link,
        "settings": fit.settings,
        "source": source,
        "command": command,
    }
    return json.loads(json.dumps(summary, default=plain), parse_constant=lambda _: None)
