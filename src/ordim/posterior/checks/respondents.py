"""The respondents on whom a fit is judged."""

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses


def analyzed(estimate: Estimate, responses: Responses) -> Responses:
    """Less the straight-liners that the fit set aside, who would inflate every correlation."""
    return responses if estimate.set_aside is None else responses.take(~estimate.set_aside)
