"""How far a fit converged, by what reviewers ask for, whatever standard it was run to."""

import math
from typing import NamedTuple

from ordim.estimators.mcmc.convergence import STANDARDS
from ordim.posterior.fit import Fit

AIMS = STANDARDS["strict"]


class Convergence(NamedTuple):
    verdict: str  # "yes", "no", or "roughly" where only a looser standard was met
    rhat: str  # these two are empty for a method with no chains
    ess: str


def judge(fit: Fit) -> Convergence | None:
    """None if the method has no test."""
    if fit.converged is None:
        return None
    verdict = "yes" if fit.converged else "no"
    rhat, ess = (fit.diagnostics.get(name, math.nan) for name in ("rhat_max", "ess_min"))
    if not math.isfinite(rhat + ess):
        return Convergence(verdict, "", "")
    if fit.converged and (rhat > AIMS.rhat_limit or ess < AIMS.ess_floor):
        verdict = "roughly"
    # Rounded away from the aims, so that a miss never reads as a hit.
    return Convergence(verdict, f"{math.ceil(round(rhat * 1000, 6)) / 1000:.3f}", f"{int(ess):,}")
